"""Account requests: a person asks for an extension or for deletion, and a manager grants or declines it."""

from datetime import date, timedelta
from enum import StrEnum

from sqlalchemy import delete, func, select

from vho.attributes.syntax import clean_text, read_date
from vho.core import outbox
from vho.core.actors import Role
from vho.core.audit import AuditRow, Event
from vho.core.errors import FixedRefusal, InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.outbox import Mail
from vho.core.work import Work
from vho.models.account_requests import AccountRequest
from vho.models.people import Organisation, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import lifecycle
from vho.people.mfa import reauthentication
from vho.people.organisations import organisations
from vho.people.roles import queries, roles

LONGEST_NOTE = 500
MOST_IN_A_DAY = 3
# An extension that came some other way, such as with the cohort, needs no answer.
IS_OPEN = AccountRequest.answered_at.is_(None) & (
    AccountRequest.until.is_(None) | (AccountRequest.until > Person.expires_on)
)


class RequestType(StrEnum):
    EXTENSION = "extension"
    DELETION = "deletion"


class NoLongerOpen(FixedRefusal):
    reason = _("That request has been answered, changed or withdrawn meanwhile, so nothing was done.")


def ask(work: Work, account: Account, kind: RequestType, *, until: str = "", note: str = "") -> None:
    """Self-service: `account` is the session's. Asking for the same again changes nothing."""
    reauthentication.lock_unrevoked(work, account)
    errors = ValidationErrors()
    last_day = _last_day(work, account, until, errors) if kind is RequestType.EXTENSION else None
    message = errors.cleaned("note", _clean_note, note)
    errors.refuse()
    if (earlier := open_of(work, account)) and (earlier.kind, earlier.until, earlier.note) == (kind, last_day, message):
        return
    if _asked_today(work, account) >= MOST_IN_A_DAY:
        raise InvalidInput({"note": _("You have sent several requests today. Try again tomorrow.")})
    work.execute(delete(AccountRequest).where(AccountRequest.person_id == account.id))
    request = AccountRequest(person_id=account.id, kind=kind, until=last_day, note=message, asked_at=work.now)
    work.db.add(request)
    work.flush()
    account_audit.record(work, Event.PERSON_ASKED, account, kind=kind)
    managers = queries.mail_recipients(work, Role.MANAGER, account.organisation_slug)
    recipients = [(one.mail, one.language) for one in managers if one.mail]
    for address, language in recipients or [(work.settings.support_mail, None)]:
        outbox.add(work, Mail.REQUEST, to=address, language=language, person_id=account.id, wish=request.id)


def withdraw(work: Work, account: Account) -> None:
    """Self-service: `account` is the session's."""
    reauthentication.lock_unrevoked(work, account)
    if request := open_of(work, account):
        work.db.delete(request)
        account_audit.record(work, Event.PERSON_ANSWERED, account, kind=request.kind, outcome="withdrawn")


def grant(work: Work, account: Account, request_id: int, *, expires: str = "", answer: str = "") -> RequestType:
    """A deletion sends no mail: the address would have to outlive the erasure."""
    request = _answerable(work, account, request_id)
    account = accounts.by_id(work, account.id)
    if request.kind == RequestType.DELETION:
        account_audit.record(work, Event.PERSON_ANSWERED, account, kind=request.kind, outcome="granted")
        lifecycle.erase(work, account)
        return RequestType.DELETION
    errors = ValidationErrors()
    _last_day(work, account, expires, errors)
    message = errors.cleaned("answer", _clean_note, answer)
    errors.refuse()
    _close(work, lifecycle.extend(work, account, expires), request, message, is_granted=True)
    return RequestType.EXTENSION


def decline(work: Work, account: Account, request_id: int, answer: str) -> None:
    request, errors = _answerable(work, account, request_id), ValidationErrors()
    message = errors.cleaned("answer", _clean_note, answer)
    if not message:
        errors.add("answer", _("Tell the person why you decline."))
    errors.refuse()
    _close(work, account, request, message, is_granted=False)


def latest_day(work: Work, account: Account) -> date:
    return organisations.latest_end(work.db.get_one(Organisation, account.organisation_id), work.today)


def last_of(work: Work, account: Account) -> AccountRequest | None:
    """The latest request, open or answered. Like `open_of`, it checks no permission."""
    return work.db.scalar(select(AccountRequest).where(AccountRequest.person_id == account.id))


def open_of(work: Work, account: Account) -> AccountRequest | None:
    return work.db.scalar(select(AccountRequest).join(Person).where(AccountRequest.person_id == account.id, IS_OPEN))


def count_open(work: Work) -> int:
    counted = select(func.count(AccountRequest.id)).join(Person).where(queries.managed(work, Person.organisation_id))
    return int(work.execute(counted.where(IS_OPEN)).scalar_one())


def list_open(work: Work, *, offset: int, limit: int) -> list[tuple[Account, AccountRequest]]:
    """Oldest first."""
    rows = accounts.SELECT_ACCOUNTS.join(AccountRequest).add_columns(AccountRequest).order_by(AccountRequest.id)
    page = rows.where(IS_OPEN, queries.managed(work, Person.organisation_id)).offset(offset).limit(limit)
    return [(Account(*row[:-1]), row[-1]) for row in work.db.execute(page)]


def describe(request: AccountRequest) -> Phrase:
    if request.kind == RequestType.EXTENSION:
        return _("Extension until {day}", day=request.until)
    return _("Deletion of the account")


def _answerable(work: Work, account: Account, request_id: int) -> AccountRequest:
    roles.lock_to_manage(work, account)
    request = open_of(work, account)
    if request is None or request.id != request_id:
        raise NoLongerOpen()
    return request


def _close(work: Work, account: Account, request: AccountRequest, answer: str | None, *, is_granted: bool) -> None:
    request.answered_at, request.is_granted, request.answer = work.now, is_granted, answer
    outcome = "granted" if is_granted else "declined"
    account_audit.record(work, Event.PERSON_ANSWERED, account, kind=request.kind, outcome=outcome)
    if account.mail:
        outbox.add(work, Mail.ANSWER, to=account.mail, language=account.language, person_id=account.id, wish=request.id)


def _last_day(work: Work, account: Account, typed: str, errors: ValidationErrors) -> date | None:
    day, latest = errors.cleaned("expires", read_date, typed), latest_day(work, account)
    if day is None:
        errors.add("expires", _("Enter the new end date."))
    elif day <= account.expires_on:
        errors.add("expires", _("Choose a day after the present last day, {day}.", day=account.expires_on))
    elif day > latest:
        errors.add("expires", _("Choose an end date on or before {latest}.", latest=latest))
    return day


def _clean_note(text: str) -> str:
    return clean_text(" ".join(text.splitlines()), LONGEST_NOTE)


def _asked_today(work: Work, account: Account) -> int:
    asked = select(func.count(AuditRow.id)).where(
        AuditRow.username == account.username,
        AuditRow.event == Event.PERSON_ASKED,
        AuditRow.at > work.now - timedelta(days=1),
    )
    return int(work.execute(asked).scalar_one())
