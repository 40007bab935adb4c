"""The wording of mail about an account: invitation, password reset and address verification."""

from datetime import datetime

from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.messages import Composer, Message, language_of_mail
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.activation.links import Purpose
from vho.people.credentials import email_verification


def owner(work: Work, queued: Queued) -> Account:
    return accounts.by_id(work, queued.person_id or 0)


def to_person(account: Account, subject: Phrase, *paragraphs: Phrase | str) -> Message:
    return Message(subject, [_("Dear {name},", name=account.name), *paragraphs], account.organisation_help_mail)


def works_until(work: Work, moment: datetime) -> Phrase:
    end = moment.astimezone(work.settings.zone)
    return _("It works once, until {day}, {time}.", day=end.date(), time=end.strftime("%H:%M %Z"))


def _invitation(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    if account.activated_at or account.mail != queued.recipient or links.why_no_local_password(account):
        return None
    host = account.organisation_in(language_of_mail(queued))
    return to_person(
        account,
        _("Your account from {host}", host=host),
        _("{host} has registered you, so that you can sign in to research and education services.", host=host),
        _(
            "Your username is {username}. Open this link to check your details and choose a password:",
            username=account.username,
        ),
        *_link(work, account, Purpose.ACTIVATE, queued),
        _("If you do not want this account, do nothing: your details will be deleted."),
    )


def _reset(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    if not account.mail_verified_by or account.mail != queued.recipient or links.why_no_local_password(account):
        return None
    return to_person(
        account,
        _("Your username, and a link for a new password"),
        _(
            "Your username at {host} is {username}. To choose a new password, open this link:",
            host=account.organisation_in(language_of_mail(queued)),
            username=account.username,
        ),
        *_link(work, account, Purpose.RESET, queued),
        _("If you did not ask for this, do nothing: your password stays as it is."),
    )


def _verification(work: Work, queued: Queued) -> Message | None:
    """The address is unverified, so the mail does not contain the person's name."""
    account = owner(work, queued)
    accounts.lock(work, account)
    latest = email_verification.latest_mail(work, account)
    if not latest or latest.id != queued.id:
        return None
    paragraphs: list[Phrase | str] = [
        _(
            "Someone asked to use this address for the account {username}. If that was you, open this link:",
            username=account.username,
        ),
        *_link(work, account, Purpose.VERIFY, queued),
        _("If it was not you, do nothing."),
    ]
    return Message(_("Confirm your e-mail address"), paragraphs, account.organisation_help_mail)


def _link(work: Work, account: Account, purpose: Purpose, queued: Queued) -> tuple[str, Phrase]:
    link = links.unchecked_create(work, account, purpose, mailed_to=queued.recipient)
    return link.url, works_until(work, link.expires_at)


COMPOSERS: dict[Mail, Composer] = {Mail.INVITATION: _invitation, Mail.RESET: _reset, Mail.VERIFICATION: _verification}
