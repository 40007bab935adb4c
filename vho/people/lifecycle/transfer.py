"""Moving a person to another organisation. Their username, scope and persistent identifiers stay."""

from dataclasses import dataclass
from datetime import date

from sqlalchemy import delete, select

from vho.attributes.catalogue import ENTITLEMENT
from vho.attributes.vocabulary import with_implied
from vho.core import audit, stale
from vho.core.actors import Role
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.cohorts import CohortMember
from vho.models.external_ids import ExternalId
from vho.models.groups import Group, Membership
from vho.models.imports import PlanRow
from vho.models.people import Organisation
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.assurance import proofing
from vho.people.assurance.email_trust import VerifiedBy, is_in_own_domain
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.lifecycle.details import DEFAULT_AFFILIATION
from vho.people.organisations import organisations
from vho.people.roles import roles

MAY_CHANGE = ("affiliations", "starts_on", "expires_on", "mail_verified_by", "alias")


@dataclass(frozen=True, kw_only=True)
class TransferPreview:
    affiliations: list[str]
    expires_on: date
    mail_verified_by: str | None
    lost_entitlements: list[str]
    lost_cohort: str | None
    lost_groups: list[str]
    lost_roles: list[Role]


def why_not_move(account: Account) -> Phrase | None:
    if account.directory_id:
        return _("This person’s password is checked by their organisation’s directory, so they cannot move.")
    return None


def plan(work: Work, account: Account, target: Organisation) -> TransferPreview:
    """What the person would keep and lose. Changes nothing."""
    work.actor.require_operator()
    if target.id == account.organisation_id:
        raise Refusal(_("Choose another organisation: they are in this one already."))
    if target.suspended_at:
        raise Refusal(_("Choose another organisation: this one is suspended or closed."))
    if obstacle := why_not_move(account):
        raise Refusal(obstacle)
    lifecycle.require_room(work, target)
    cohort = cohort_membership.cohort_of(work, account)
    entitlements = account.attributes.get(ENTITLEMENT, ())
    groups = select(Group.name).join(Membership).where(Membership.person_id == account.id).order_by(Group.name)
    return TransferPreview(
        affiliations=_affiliations(account, target),
        expires_on=min(account.expires_on, organisations.latest_end(target, work.today)),
        mail_verified_by=_verification(account, target),
        lost_entitlements=[value for value in entitlements if not organisations.may_assert(target, value)],
        lost_cohort=cohort.name if cohort else None,
        lost_groups=list(work.execute(groups).scalars()),
        lost_roles=sorted(g.role for g in roles.held_by(work, account) if g.organisation_id == account.organisation_id),
    )


def move(work: Work, account: Account, target: Organisation, *, seen: str | None = None) -> TransferPreview:
    """`seen` is the stamp of the preview that the operator agreed to."""
    work.actor.require_operator()
    target, person = organisations.lock(work, target), accounts.lock(work, account)
    account = accounts.by_id(work, account.id)
    planned = plan(work, account, target)
    stale.check(seen, planned, _("Something changed after you opened this page, so nobody was moved. Check it again."))
    for role in planned.lost_roles:
        roles.revoke(work, account, role, person.organisation)
    work.execute(delete(CohortMember).where(CohortMember.person_id == account.id))
    work.execute(delete(Membership).where(Membership.person_id == account.id))
    # The old organisation's sources and plans must not reach the person any more.
    work.execute(delete(ExternalId).where(ExternalId.person_id == account.id))
    work.execute(delete(PlanRow).where(PlanRow.person_id == account.id))
    person.alias = None
    # The old organisation's administrators may have seen a link.
    links.unchecked_revoke_all(work, account)
    # Proofing above the old organisation's current limit must not become valid in the new one.
    if account.proofing_method not in proofing.methods_for(account):
        proofing.unchecked_withdraw(work, account, proofing.WithdrawalCause.MOVED)
    kept = [value for value in person.attributes.get(ENTITLEMENT, ()) if value not in planned.lost_entitlements]
    person.attributes = {name: values for name, values in (person.attributes | {ENTITLEMENT: kept}).items() if values}
    person.organisation = target
    person.affiliations, person.mail_verified_by = planned.affiliations, planned.mail_verified_by
    person.expires_on = planned.expires_on
    person.starts_on = person.starts_on and min(person.starts_on, planned.expires_on)
    # A suspended organisation's sessions must not become valid again in another.
    person.session_epoch += 1
    accounts.unchecked_mark_changed(person)
    moved = accounts.by_id(work, account.id)
    # The old organisation learns that they left, but not where they went, nor what changed there.
    account_audit.record(work, audit.Event.PERSON_MOVED_AWAY, account)
    fields = [name for name in MAY_CHANGE if getattr(account, name) != getattr(moved, name)]
    fields += [ENTITLEMENT] if planned.lost_entitlements else []
    account_audit.record(work, audit.Event.PERSON_MOVED, moved, previous=account.organisation_slug, fields=fields)
    return planned


def _affiliations(account: Account, target: Organisation) -> list[str]:
    """Someone who keeps none gets the least privileged one that the target may assert."""
    kept = [each for each in account.affiliations if each in target.affiliations]
    fallbacks = [each for each in (DEFAULT_AFFILIATION, "member", *target.affiliations) if each in target.affiliations]
    return sorted(with_implied(kept or fallbacks[:1]))


def _verification(account: Account, target: Organisation) -> str | None:
    if account.mail_verified_by not in (None, VerifiedBy.DOMAIN):
        return account.mail_verified_by
    return VerifiedBy.DOMAIN if account.mail and is_in_own_domain(target, account.mail) else None
