"""Identity proofing: who checked a person, when and how. A change of name or of control voids the record."""

from enum import StrEnum

from sqlalchemy import delete

from vho.attributes.assurance import AssuranceLevel
from vho.attributes.syntax import clean_text
from vho.core import audit, stale
from vho.core.errors import Refusal, ValidationErrors
from vho.core.i18n import LabelledEnum, Phrase, _
from vho.core.work import Work
from vho.models.people import Link
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.roles import roles

NOT_ONESELF = _("Nobody can check their own identity. Ask another administrator.")


class Method(LabelledEnum):
    CONTACT = "contact", _("Reached at their phone number, postal address or e-mail address")
    IN_PERSON = "in-person", _("A valid photo ID was seen in person, and matched them")
    VIDEO = "video", _("A valid photo ID was seen in a live video call, and matched them")
    CONFIRMED = "confirmed", _("A valid photo ID was seen in person, and confirmed with a trusted source")

    @property
    def level(self) -> AssuranceLevel:
        levels = {Method.CONTACT: AssuranceLevel.LOW, Method.CONFIRMED: AssuranceLevel.HIGH}
        return levels.get(self, AssuranceLevel.MEDIUM)


class WithdrawalCause(StrEnum):
    BY_HAND = "by hand"
    LINK_SHOWN = "link shown"
    PASSWORD_SET = "password set"  # noqa: S105
    ADDRESS_CHANGED = "address changed"
    PASSWORD_IMPORTED = "password imported"  # noqa: S105
    MOVED = "moved"


def full_name(account: Account) -> str:
    """Every name that is released, in an order that does not depend on the person's language."""
    name = ", ".join(filter(None, (account.surname, account.given_name)))
    return f"{name} ({account.display_name})" if account.display_name else name


def recorded_level(account: Account) -> AssuranceLevel:
    """Not capped by the organisation's limit. The record counts only for the name that was checked."""
    if account.proofing_method and account.proofed_name == full_name(account):
        return Method(account.proofing_method).level
    return AssuranceLevel.NONE


def methods_for(account: Account) -> list[Method]:
    limit = AssuranceLevel(account.organisation_highest_proofing)
    return [method for method in Method if method.level.rank <= limit.rank]


def why_not_record(work: Work, account: Account) -> Phrase | None:
    if work.actor.name == account.principal_name:
        return NOT_ONESELF
    if account.is_test:
        return _("A test account is nobody’s, so nothing is claimed for it.")
    if not methods_for(account):
        return _("This organisation may not claim identity checks. The operator can allow it in its limits.")
    if account.status(work.today) not in (Status.ACTIVE, Status.SCHEDULED):
        return _("The account is not activated, or is suspended or has ended, so they cannot show that it is theirs.")
    return None


def record(
    work: Work,
    account: Account,
    method: str,
    note: str,
    *,
    owns_account: bool,
    seen: str | None = None,
    by: str | None = None,
) -> None:
    """`seen` is the stamp of the version that was compared. `by` names the checker if the actor is the command."""
    person = roles.lock_to_manage(work, account)
    seen = stale.stamp(account.version) if seen is None else seen
    account = accounts.by_id(work, account.id)
    if obstacle := why_not_record(work, account):
        raise Refusal(obstacle)
    errors, allowed = ValidationErrors(), methods_for(account)
    if method not in allowed:
        errors.add("method", _("Choose how they were checked, from the ways that the organisation may use."))
    cleaned_note = errors.cleaned("note", clean_text, note)
    if not cleaned_note:
        errors.add("note", _("Say what was checked, such as the kind of document and its country."))
    if stale.is_stale(seen, account.version):
        errors.add("checked", _("Their details changed while this page was open. Compare them again."))
    if not owns_account:
        errors.add("checked", _("Confirm that the details and the account are theirs."))
    checker = work.actor.name if by is None else errors.cleaned("by", clean_text, by)
    if not checker:
        errors.add("by", _("Say who checked them."))
    elif checker.casefold() in (account.username, account.principal_name, account.name.casefold()):
        errors.add("by", NOT_ONESELF)
    errors.refuse()
    person.proofing_method, person.proofing_note, person.proofed_name = method, cleaned_note, full_name(account)
    person.proofed_by, person.proofed_at = checker, work.now
    # An administrator who was shown a link earlier must not use it to take over the proofed identity.
    work.execute(delete(Link).where(Link.person_id == account.id, Link.mailed_to.is_(None)))
    account_audit.record(work, audit.Event.PROOFING_RECORDED, account, method=method, checked_by=checker)


def withdraw(work: Work, account: Account) -> None:
    roles.lock_to_manage(work, account)
    unchecked_withdraw(work, accounts.by_id(work, account.id), WithdrawalCause.BY_HAND)


def unchecked_withdraw(work: Work, account: Account, cause: WithdrawalCause) -> None:
    """Withdraws the record after a change that may have given someone else control of the account."""
    if not account.activated_at:
        return
    person = accounts.lock(work, account)
    if person.proofing_method:
        person.proofing_method = person.proofing_note = person.proofed_name = person.proofed_by = None
        person.proofed_at = None
        account_audit.record(work, audit.Event.PROOFING_WITHDRAWN, account, cause=cause)
