"""One-time links, by which a person activates their account, chooses a new password or confirms an address."""

from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum

from sqlalchemy import ColumnElement, delete, select, update

from vho.attributes.syntax import clean_mail
from vho.core import audit, outbox
from vho.core.actors import Right
from vho.core.errors import FixedRefusal, Refusal, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.people import Link, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.assurance import email_trust, proofing
from vho.people.roles import custody, roles
from vho.people.roles.custody import Custodian


class Purpose(StrEnum):
    ACTIVATE = "activate"
    RESET = "reset"
    VERIFY = "verify"
    LETTER = "letter"
    """Activation too, by a code that is short enough to type."""


FOR_ACTIVATION = (Purpose.ACTIVATE, Purpose.LETTER)
MAILS_WITH_LINKS = (Mail.INVITATION, Mail.INVITATION_REMINDER, Mail.RESET, Mail.VERIFICATION)
ON_HOLD = _("The operator holds this account for a security incident. It gets no link or letter meanwhile.")


class UnknownLink(FixedRefusal):
    reason = "The link is spent, replaced or made up."


class ExpiredLink(Refusal):
    def __init__(self, account: Account) -> None:
        super().__init__("The link has expired.")
        self.account = account


@dataclass(frozen=True)
class IssuedLink:
    url: str
    purpose: Purpose
    expires_at: datetime


def why_no_local_password(account: Account) -> Phrase | None:
    if account.directory_id is None:
        return None
    return _("This person’s password is kept in the organisation’s directory, and can be changed only there.")


def require_own_password(account: Account) -> None:
    if obstacle := why_no_local_password(account):
        raise Refusal(obstacle)


def why_no_link(account: Account) -> Phrase | None:
    """Why no link that sets this person's password may be made, or used."""
    return ON_HOLD if account.held_at else why_no_local_password(account)


def expiry(work: Work, account: Account, purpose: Purpose) -> datetime:
    """When a link that is made now would lapse."""
    return _expiry(work, purpose, work.now, account.starts_on)


def right_to_see(account: Account) -> Right:
    """The help desk never sees a link for an account that is in use."""
    return Right.MANAGE_PEOPLE if account.activated_at else Right.SEND_LINKS


def may_issue(work: Work, account: Account) -> bool:
    return not why_no_link(account) and roles.may_act_on(work, account, right_to_see(account))


def issue(work: Work, account: Account) -> IssuedLink:
    """A link that the actor sees: for activation if the account is not activated, else for a password reset."""
    account = accounts.lock_and_reload(work, account)
    roles.require_may_act_on(work, account, right_to_see(account))
    unchecked_revoke_all(work, account)
    proofing.unchecked_withdraw(work, account, proofing.WithdrawalCause.LINK_SHOWN)
    link = unchecked_create(work, account, _purpose(account), mailed_to=None)
    email_trust.unchecked_notify(work, account, Mail.LINK_SHOWN)
    _record(work, audit.Event.LINK_ISSUED, account)
    return link


def why_not_mail(work: Work, account: Account) -> Phrase | None:
    if obstacle := why_no_link(account):
        return obstacle
    if not outbox.is_enabled(work.settings):
        return _("No mail server is set up, so no mail can be sent.")
    if not account.mail:
        return _("This person has no e-mail address.")
    if not account.activated_at and account.status(work.today) is not Status.PENDING:
        return _("The account is suspended or has ended.")
    if account.activated_at and not account.mail_verified_by:
        return _("The address is not verified, so a link for a new password cannot go to it.")
    return None


def recipient(work: Work, typed: str) -> str:
    """Validates an address to which a person asks to have a link mailed."""
    errors = ValidationErrors()
    address = errors.cleaned("mail", clean_mail, typed) or ""
    if not address:
        errors.add("mail", _("Enter an e-mail address."))
    elif not outbox.is_enabled(work.settings):
        errors.add("mail", _("No mail server is set up, so no mail can be sent."))
    errors.refuse()
    return address


def send(work: Work, account: Account) -> None:
    """Mails an activation or reset link. The actor does not see it, so the help desk may do this for anyone."""
    account = accounts.lock_and_reload(work, account)
    work.actor.require(Right.SEND_LINKS, account.organisation_id)
    if obstacle := why_not_mail(work, account):
        raise Refusal(obstacle)
    unchecked_revoke_all(work, account)
    kind = Mail.RESET if account.activated_at else Mail.INVITATION
    outbox.add(work, kind, to=account.mail or "", language=account.language, person_id=account.id)
    _record(work, audit.Event.LINK_SENT, account)


def withdraw(work: Work, account: Account) -> None:
    """Revokes the invitation, whether mailed, shown or printed, and with it the deadline for activation."""
    account = accounts.lock_and_reload(work, account)
    roles.require_may_act_on(work, account, Right.SEND_LINKS)
    if account.activated_at:
        raise Refusal(_("The account has been activated, so there is no invitation to withdraw."))
    unchecked_revoke_all(work, account)
    _record(work, audit.Event.LINK_WITHDRAWN, account)


def unchecked_create(
    work: Work,
    account: Account,
    purpose: Purpose,
    *,
    mailed_to: str | None,
    token: str | None = None,
    seen_by: Custodian | None = None,
) -> IssuedLink:
    """Replaces the person's link of this purpose. `seen_by` is who gets to see it; by default, the actor."""
    person, token = accounts.lock(work, account), token or new_token()
    if person.held_at:
        raise Refusal(ON_HOLD)
    if purpose is not Purpose.VERIFY:
        require_own_password(account)
    expires_at = _expiry(work, purpose, work.now, person.starts_on)
    if purpose in FOR_ACTIVATION:
        person.invited_at = work.now
    work.execute(delete(Link).where(Link.person_id == account.id, Link.purpose == purpose))
    link = Link(
        token_hash=work.secret.digest("link", token),
        person_id=account.id,
        purpose=purpose,
        mailed_to=mailed_to,
        seen_with=(seen_by or Custodian.seeing(work.actor)).stored,
        stands_on=work.actor.name if purpose is Purpose.RESET else None,
        expires_at=expires_at,
    )
    work.db.add(link)
    return IssuedLink(_url(work, purpose, token), purpose, expires_at)


def unchecked_second_url(work: Work, account: Account) -> str:
    """Another address for the person's activation link. Both lapse, and are spent or revoked, together."""
    token, theirs = new_token(), (Link.person_id == account.id, Link.purpose == Purpose.ACTIVATE)
    work.execute(update(Link).where(*theirs).values(reminder_hash=work.secret.digest("link", token)))
    return _url(work, Purpose.ACTIVATE, token)


def unchecked_follow_first_day(work: Work, person: Person) -> None:
    """Prolongs an open invitation. It is never shortened, since the person was told its end, and never revived."""
    is_open = (Link.person_id == person.id, Link.purpose.in_(FOR_ACTIVATION), Link.expires_at > work.now)
    for purpose, expires_at in work.execute(select(Link.purpose, Link.expires_at).where(*is_open)).all():
        later = _expiry(work, Purpose(purpose), person.invited_at or work.now, person.starts_on)
        if later > expires_at:
            work.execute(update(Link).where(*is_open, Link.purpose == purpose).values(expires_at=later))
            _forget_reminder(work, person.id)


def owner(work: Work, purpose: Purpose, token: str) -> Account:
    """Does not consume the link, since a mail scanner may open it before the person does."""
    link = work.execute(select(Link).where(_has_token(work, token), Link.purpose == purpose)).first()
    if link is None:
        raise UnknownLink()
    account = accounts.by_id(work, link.person_id)
    if account.held_at or (purpose is not Purpose.VERIFY and why_no_local_password(account)):
        raise UnknownLink()
    # No privilege escalation: whoever saw the link must have held every role that the person holds today.
    if not all(map(Custodian.read(link.seen_with).covers, roles.held_by(work, account))):
        raise UnknownLink()
    if work.now >= link.expires_at:
        raise ExpiredLink(account)
    return account


def consume(work: Work, purpose: Purpose, token: str) -> tuple[Account, str | None, list[Custodian]]:
    """Also returns the address that the link was mailed to, and who else could have used the link."""
    accounts.lock(work, owner(work, purpose, token))
    account = owner(work, purpose, token)  # Again under the lock, since a role may have been granted meanwhile.
    used = delete(Link).where(_has_token(work, token))
    if not (link := work.execute(used.returning(Link.mailed_to, Link.seen_with)).first()):
        raise UnknownLink()
    if link.mailed_to:
        return account, link.mailed_to, custody.of(accounts.lock(work, account), custody.ADDRESS)
    return account, None, [Custodian.read(link.seen_with)]


def unchecked_revoke_all(work: Work, account: Account) -> None:
    """Every link, including those whose mail is still queued."""
    work.execute(delete(Link).where(Link.person_id == account.id))
    outbox.withdraw(work, account.id, *MAILS_WITH_LINKS)


def unchecked_revoke_mailed(work: Work, account: Account) -> None:
    work.execute(delete(Link).where(Link.person_id == account.id, Link.mailed_to.is_not(None)))
    outbox.withdraw(work, account.id, *MAILS_WITH_LINKS)
    _forget_reminder(work, account.id)


def unchecked_revoke_address_change(work: Work, account: Account) -> None:
    """Call it when revoking sessions, since an attacker may have requested an address change in one."""
    work.execute(delete(Link).where(Link.person_id == account.id, Link.purpose == Purpose.VERIFY))
    outbox.withdraw(work, account.id, Mail.VERIFICATION)


def _forget_reminder(work: Work, person_id: int) -> None:
    """For one that named an earlier end, or went to an earlier address. The person is due another."""
    work.execute(update(Link).where(Link.person_id == person_id).values(reminded_at=None))
    outbox.withdraw(work, person_id, Mail.INVITATION_REMINDER)


def _expiry(work: Work, purpose: Purpose, made_at: datetime, first_day: date | None) -> datetime:
    settings, zone = work.settings.accounts, work.settings.zone
    lifetimes = {Purpose.RESET: settings.reset_lifetime, Purpose.LETTER: settings.letter_lifetime}
    lifetime, made_on = lifetimes.get(purpose, settings.invitation_lifetime), made_at.astimezone(zone).date()
    counted_from = min(first_day or made_on, made_on + timedelta(days=settings.invitation_lead_days))
    if purpose not in FOR_ACTIVATION or counted_from <= made_on:
        return made_at + lifetime
    # From the day's last minute, so that "until 8 February" includes that day.
    return (datetime.combine(counted_from, time(23, 59), zone) + lifetime).astimezone(UTC)


def _url(work: Work, purpose: Purpose, token: str) -> str:
    return f"{work.settings.base_url}/{purpose}/{token}"


def _has_token(work: Work, token: str) -> ColumnElement[bool]:
    digest = work.secret.digest("link", token)
    return (Link.token_hash == digest) | (Link.reminder_hash == digest)


def _purpose(account: Account) -> Purpose:
    return Purpose.RESET if account.activated_at else Purpose.ACTIVATE


def _record(work: Work, event: audit.Event, account: Account) -> None:
    account_audit.record(work, event, account, purpose=_purpose(account))
