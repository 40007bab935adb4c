"""The wording of security notices: changes to an account's password, e-mail address and second factors.

None includes a factor's name, which an intruder could have chosen.
"""

from dataclasses import replace

from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.account_mails import owner, to_person
from vho.operations.mail.messages import Composer, Message

ABOUT_ACCOUNT = {
    Mail.PASSWORD_CHANGED: (
        _("Your password has been changed"),
        _("The password of your account {username} has been changed."),
    ),
    Mail.ADDRESS_CHANGED: (
        _("Your e-mail address has been changed"),
        _("Your account {username} no longer uses this e-mail address."),
    ),
    Mail.LINK_SHOWN: (
        _("A link for a new password has been made"),
        _("An administrator has made a link that sets a new password for your account {username}."),
    ),
}
ABOUT_FACTORS = {
    Mail.FACTOR_ADDED: (
        _("A second factor has been added"),
        _("An authenticator app or a passkey has been added to your account {username}."),
    ),
    Mail.FACTOR_REMOVED: (
        _("A second factor has been removed"),
        _("An authenticator app or a passkey has been removed from your account {username}."),
    ),
    Mail.FACTORS_CLEARED: (
        _("Your second factors have been cleared"),
        _(
            "An administrator has removed every second factor from your account {username}. "
            "Sign in with your password, and add a new one."
        ),
    ),
    Mail.CODES_RENEWED: (
        _("You have new recovery codes"),
        _("Your account {username} has new recovery codes. The old ones no longer work."),
    ),
    Mail.RECOVERY_CODE_USED: (
        _("A recovery code has been used"),
        _("A recovery code has been used to sign in to your account {username}."),
    ),
    Mail.CODES_GUESSED: (
        _("Wrong codes have been entered for your account"),
        _(
            "Someone gave the right password for your account {username}, and then several wrong codes. "
            "If that was not you, change your password now."
        ),
    ),
}
NOTICES = ABOUT_ACCOUNT | ABOUT_FACTORS


def _notice(work: Work, queued: Queued) -> Message:
    account, (subject, text) = owner(work, queued), NOTICES[Mail(queued.kind)]
    paragraphs: list[Phrase | str] = [replace(text, facts={"username": account.username})]
    if queued.kind in ABOUT_FACTORS:
        paragraphs += [_("You can see and change your second factors here:"), f"{work.settings.base_url}/account"]
    not_you = _("If you did not expect this, tell us at once by replying to this message.")
    return to_person(account, subject, *paragraphs, not_you)


COMPOSERS: dict[Mail, Composer] = dict.fromkeys(NOTICES, _notice)
