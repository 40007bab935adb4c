"""The wording of mail about an account: invitation, its reminder, password reset and address verification."""

from datetime import datetime

from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.messages import Composer, Message, language_of_mail
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations, links
from vho.people.activation.invitations import InvitationState
from vho.people.activation.links import Purpose
from vho.people.credentials import email_verification
from vho.people.roles.custody import Custodian

UNWANTED = _("If you do not want this account, do nothing: your details will be deleted.")


def owner(work: Work, queued: Queued) -> Account:
    return accounts.by_id(work, queued.person_id or 0)


def to_person(account: Account, subject: Phrase, *paragraphs: Phrase | str) -> Message:
    return Message(subject, [_("Dear {name},", name=account.name), *paragraphs], account.organisation_help_mail)


def works_until(work: Work, moment: datetime) -> Phrase:
    end = moment.astimezone(work.settings.zone)
    return _("It works once, until {day}, {time}.", day=end.date(), time=end.strftime("%H:%M %Z"))


def _invitation(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    if account.activated_at or account.mail != queued.recipient or links.why_no_link(account):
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
        *_first_day(work, account),
        UNWANTED,
    )


def _reminder(work: Work, queued: Queued) -> Message | None:
    """A letter, or a link that was handed over, was meant not to travel by mail. Its reminder holds no link."""
    account = accounts.lock_and_reload(work, owner(work, queued))
    invitation, host = invitations.of(work, account), account.organisation_in(language_of_mail(queued))
    if account.status(work.today) is not Status.PENDING or account.mail != queued.recipient:
        return None
    if links.why_no_link(account) or not (invitation.state.is_open and invitation.expires_at):
        return None
    steps: list[Phrase | str]
    if invitation.state is InvitationState.SENT:
        steps = [
            _("Open this link to choose a password. The link in our first mail works too."),
            links.unchecked_second_url(work, account),
        ]
    elif invitation.state is InvitationState.PRINTED:
        steps = [_("Open this address, and type the code from your letter:"), f"{work.settings.base_url}/letter"]
    else:
        steps = [_("Open the link that {host} gave you, and choose a password.", host=host)]
    return to_person(
        account,
        _("Reminder: activate your account from {host}", host=host),
        _("Your account {username} is not activated yet, and your invitation lapses soon.", username=account.username),
        *steps,
        works_until(work, invitation.expires_at),
        _("If you have lost the invitation or need more time, ask {host} for a new one.", host=host),
        *_first_day(work, account),
        UNWANTED,
    )


def _first_day(work: Work, account: Account) -> list[Phrase]:
    if account.starts_on and account.starts_on > work.today:
        return [_("You can activate the account now, and sign in from {day}.", day=account.starts_on)]
    return []


def _reset(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    if not account.mail_verified_by or account.mail != queued.recipient or links.why_no_link(account):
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
    account = accounts.lock_and_reload(work, owner(work, queued))
    latest = email_verification.latest_mail(work, account)
    if not latest or latest.id != queued.id or account.held_at:
        return None
    if not email_verification.sender_of(queued):
        opening = _(
            "Someone asked to use this address for the account {username}. If that was you, open this link:",
            username=account.username,
        )
        closing = _("If it was not you, do nothing.")
    elif account.mail == queued.recipient and not email_verification.why_not_send(work, account):
        opening = _(
            "{host} has entered this address for the account {username}. Services get it only once it is confirmed. "
            "If the account is yours, open this link:",
            host=account.organisation_in(language_of_mail(queued)),
            username=account.username,
        )
        closing = _("If the account is not yours, do nothing.")
    else:
        return None
    link = _link(work, account, Purpose.VERIFY, queued, seen_by=email_verification.sender_of(queued))
    paragraphs: list[Phrase | str] = [opening, *link, closing]
    return Message(_("Confirm your e-mail address"), paragraphs, account.organisation_help_mail)


def _link(
    work: Work, account: Account, purpose: Purpose, queued: Queued, *, seen_by: Custodian | None = None
) -> tuple[str, Phrase]:
    link = links.unchecked_create(work, account, purpose, mailed_to=queued.recipient, seen_by=seen_by)
    return link.url, works_until(work, link.expires_at)


COMPOSERS: dict[Mail, Composer] = {
    Mail.INVITATION: _invitation,
    Mail.INVITATION_REMINDER: _reminder,
    Mail.RESET: _reset,
    Mail.VERIFICATION: _verification,
}
