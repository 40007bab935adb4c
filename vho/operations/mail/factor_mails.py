"""The wording of notices about second factors. None includes a factor's name, which an intruder could have chosen."""

from collections.abc import Callable

from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.account_mails import NOT_YOU, owner, to_person
from vho.operations.mail.messages import Composer, Message


def _notice(subject: Phrase, text: Callable[[str], Phrase]) -> Composer:
    def compose(work: Work, queued: Queued) -> Message:
        account = owner(work, queued)
        review = _("You can see and change your second factors here:")
        return to_person(account, subject, text(account.username), review, f"{work.settings.base_url}/account", NOT_YOU)

    return compose


COMPOSERS: dict[Mail, Composer] = {
    Mail.FACTOR_ADDED: _notice(
        _("A second factor has been added"),
        lambda name: _("An authenticator app or a passkey has been added to your account {username}.", username=name),
    ),
    Mail.FACTOR_REMOVED: _notice(
        _("A second factor has been removed"),
        lambda name: _(
            "An authenticator app or a passkey has been removed from your account {username}.", username=name
        ),
    ),
    Mail.FACTORS_CLEARED: _notice(
        _("Your second factors have been cleared"),
        lambda name: _(
            "An administrator has removed every second factor from your account {username}. "
            "Sign in with your password, and add a new one.",
            username=name,
        ),
    ),
    Mail.CODES_RENEWED: _notice(
        _("You have new recovery codes"),
        lambda name: _("Your account {username} has new recovery codes. The old ones no longer work.", username=name),
    ),
    Mail.RECOVERY_CODE_USED: _notice(
        _("A recovery code has been used"),
        lambda name: _("A recovery code has been used to sign in to your account {username}.", username=name),
    ),
    Mail.CODES_GUESSED: _notice(
        _("Wrong codes have been entered for your account"),
        lambda name: _(
            "Someone gave the right password for your account {username}, and then several wrong codes. "
            "If that was not you, change your password now.",
            username=name,
        ),
    ),
}
