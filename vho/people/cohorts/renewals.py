"""Sponsor renewal: a cohort's sponsor gets a digest of expiring accounts, and a link that can only extend them."""

from collections.abc import Collection
from dataclasses import dataclass, replace
from datetime import date, timedelta

from sqlalchemy import ColumnElement, and_, delete, func, or_, select, update

from vho.attributes.syntax import read_date
from vho.core import outbox
from vho.core.actors import Right
from vho.core.audit import AuditRow, Event
from vho.core.errors import FixedRefusal, InvalidInput, Refusal, ValidationErrors
from vho.core.i18n import _
from vho.core.outbox import Mail, Queued
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember, RenewalLink
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import cohort_membership
from vho.people.organisations import organisations
from vho.people.roles import roles

NEARBY = timedelta(days=14)
"""Accounts that end up to this much later go into the same digest."""
JUST_ENDED = timedelta(days=14)
"""How long an expired account stays renewable. Below the minimum audit retention: audit rows show who was ended."""
PURPOSE = "renewal link"


class InvalidRenewalLink(FixedRefusal):
    reason = "The renewal link has expired, or is replaced or made up."


@dataclass(frozen=True)
class SponsorLink:
    url: str
    last_day: date


@dataclass(frozen=True)
class RenewalState:
    digest: Queued | None
    link_until: date | None
    undecided: int
    """How many people the sponsor's page lists."""
    has_candidates: bool
    next_on: date | None
    """When the next digest is due."""


def is_due(work: Work, *, slack: timedelta = timedelta()) -> ColumnElement[bool]:
    """Members who expire soon, and are not on the sponsor's list yet. One whom a manager shortened is not relisted."""
    horizon = work.today + timedelta(days=work.settings.accounts.reminder_days) + slack
    return _is_not_offered_yet(work) & (Person.expires_on <= horizon)


def renewable(work: Work, cohort: Cohort) -> list[Account]:
    listed = accounts.SELECT_ACCOUNTS.where(CohortMember.cohort_id == cohort.id, _is_offered(work))
    return accounts.fetch(work, listed.order_by(Person.search_text))


def has_candidates(work: Work, cohort: Cohort) -> bool:
    """Whether a link made now would list anyone."""
    anyone = select(Person.id).where(is_due(work, slack=NEARBY) | _is_offered(work))
    return work.execute(anyone.where(CohortMember.cohort_id == cohort.id).limit(1)).first() is not None


def ask(work: Work, cohort: Cohort) -> None:
    """Mails the sponsor the digest. Its link is made when it is sent."""
    if not outbox.is_enabled(work.settings):
        raise Refusal(_("No mail server is set up, so no mail can be sent."))
    cohort = _offer(work, cohort)
    work.execute(delete(Queued).where(_is_digest_of(cohort), Queued.due_at.is_not(None)))
    outbox.add(work, Mail.SPONSOR_DIGEST, to=cohort.sponsor_mail, language=cohort.sponsor_language, cohort=cohort.id)
    cohort.digest_at = work.now
    cohort_membership.record(work, Event.LINK_SENT, cohort, purpose="renewal")


def issue(work: Work, cohort: Cohort) -> SponsorLink:
    """A link for a manager to hand over. It acts in the sponsor's name, so it is refused if mail works."""
    cohort = _offer(work, cohort)
    if outbox.is_enabled(work.settings):
        raise Refusal(_("The link goes to the sponsor by e-mail, and is not shown."))
    cohort_membership.record(work, Event.LINK_ISSUED, cohort, purpose="renewal")
    return unchecked_make_link(work, cohort, renewable(work, cohort))


def unchecked_make_link(work: Work, cohort: Cohort, people: Collection[Account]) -> SponsorLink:
    """For `issue`, and for the outbox when it sends the digest. Voids the earlier link."""
    token, last_day = new_token(), max(account.expires_on for account in people) + JUST_ENDED
    work.execute(delete(RenewalLink).where(RenewalLink.cohort_id == cohort.id))
    work.db.add(RenewalLink(cohort_id=cohort.id, token_hash=work.secret.digest(PURPOSE, token), last_day=last_day))
    return SponsorLink(f"{work.settings.base_url}/renew/{token}", last_day)


def state_of(work: Work, cohort: Cohort) -> RenewalState:
    work.actor.require(Right.SEE_PEOPLE, cohort.organisation_id)
    is_member = CohortMember.cohort_id == cohort.id
    link = select(RenewalLink.last_day).where(RenewalLink.cohort_id == cohort.id, RenewalLink.last_day >= work.today)
    next_end = work.execute(select(func.min(Person.expires_on)).where(is_member, _is_not_offered_yet(work))).scalar()
    return RenewalState(
        work.db.scalar(select(Queued).where(_is_digest_of(cohort)).order_by(Queued.id.desc()).limit(1)),
        work.execute(link).scalar(),
        work.execute(select(func.count(Person.id)).where(is_member, _is_offered(work))).scalar_one(),
        has_candidates(work, cohort),
        next_end and max(work.today, next_end - timedelta(days=work.settings.accounts.reminder_days)),
    )


def unchecked_revoke_link(work: Work, cohort: Cohort) -> None:
    """Voids their link, and clears the outbox of their address."""
    work.execute(delete(RenewalLink).where(RenewalLink.cohort_id == cohort.id))
    work.execute(delete(Queued).where(_is_digest_of(cohort)))


def cohort_for_token(work: Work, token: str) -> Cohort:
    """Does not consume the token: mail scanners open links, and the sponsor may return to extend others."""
    is_alive = RenewalLink.token_hash == work.secret.digest(PURPOSE, token), RenewalLink.last_day >= work.today
    cohort = work.db.scalar(select(Cohort).join(RenewalLink).where(*is_alive))
    if cohort is None:
        raise InvalidRenewalLink()
    return cohort


def checked_day(work: Work, token: str, person_ids: Collection[int], typed: str) -> date:
    """Validates the whole form before the first batch is renewed."""
    cohort, errors = cohort_for_token(work, token), ValidationErrors()
    ends = [account.expires_on for account in renewable(work, cohort) if account.id in person_ids]
    if not ends:
        errors.add("person", _("Tick those who stay. If nobody does, just close this page."))
    until = errors.cleaned("until", read_date, typed)
    earliest = max([work.today, *(end + timedelta(days=1) for end in ends)])
    latest = organisations.latest_end(work.db.get_one(Organisation, cohort.organisation_id), work.today)
    if until is None:
        errors.add("until", _("Enter the new end date."))
    elif until < earliest:
        errors.add("until", _("Choose a last day on or after {earliest}.", earliest=earliest))
    elif until > latest:
        errors.add("until", _("Choose an end date on or before {latest}.", latest=latest))
    if errors or until is None:
        raise InvalidInput(errors)
    return until


def renew(work: Work, token: str, person_ids: Collection[int], until: date) -> list[Account]:
    """Returns the extended accounts. The sponsor is named as the actor, but holds no role."""
    cohort_membership.lock(work, cohort_for_token(work, token).id)
    cohort = cohort_for_token(work, token)
    work.actor = replace(work.actor, name=f"{cohort.sponsor_name} <{cohort.sponsor_mail}>", grants=frozenset())
    latest = organisations.latest_end(work.db.get_one(Organisation, cohort.organisation_id), work.today)
    members = select(CohortMember.person_id).where(CohortMember.cohort_id == cohort.id)
    accounts.lock_all(work, person_ids, Person.id.in_(members))
    chosen = (account for account in renewable(work, cohort) if account.id in person_ids)
    renewed = [account for account in chosen if account.expires_on < until and work.today <= until <= latest]
    for account in renewed:
        person = accounts.lock(work, account)
        person.expires_on = until
        accounts.unchecked_mark_changed(person)
        cohort_membership.record(work, Event.PERSON_EXTENDED, cohort, username=account.username, fields=["expires_on"])
    if renewed:
        cohort_membership.record(work, Event.COHORT_RENEWED, cohort, people=len(renewed))
    return renewed


def _offer(work: Work, cohort: Cohort) -> Cohort:
    work.actor.require(Right.MANAGE_PEOPLE, cohort.organisation_id)
    cohort = cohort_membership.lock(work, cohort.id)
    is_member = CohortMember.cohort_id == cohort.id
    due = select(Person.id).where(is_member, is_due(work, slack=NEARBY)).correlate(None)
    own_end = select(Person.expires_on).where(Person.id == CohortMember.person_id).scalar_subquery()
    work.execute(update(CohortMember).where(is_member, CohortMember.person_id.in_(due)).values(offered_for=own_end))
    if not has_candidates(work, cohort):
        raise Refusal(_("Nobody in this cohort is about to end, so the sponsor has nothing to decide."))
    return cohort


def _is_not_offered_yet(work: Work) -> ColumnElement[bool]:
    is_new = or_(CohortMember.offered_for.is_(None), CohortMember.offered_for < Person.expires_on)
    return _sponsor_may_renew(work) & is_new


def _is_offered(work: Work) -> ColumnElement[bool]:
    return _sponsor_may_renew(work) & (CohortMember.offered_for == Person.expires_on)


def _sponsor_may_renew(work: Work) -> ColumnElement[bool]:
    """Members whom a sponsor may renew. Also joins people with their cohort and their organisation."""
    ended_early = select(AuditRow.id).where(
        AuditRow.username == Person.username,
        AuditRow.event == Event.PERSON_ENDED,
        AuditRow.at > work.now - JUST_ENDED - timedelta(days=1),
    )
    return and_(
        CohortMember.person_id == Person.id,
        Cohort.id == CohortMember.cohort_id,
        Cohort.organisation_id == Person.organisation_id,
        Organisation.id == Person.organisation_id,
        Organisation.suspended_at.is_(None),
        Person.suspended_at.is_(None),
        Person.activated_at.is_not(None),
        Person.test_responsible.is_(None),
        Person.expires_on >= work.today - JUST_ENDED,
        (Person.expires_on >= work.today) | ~ended_early.exists(),
        ~roles.HOLDS_A_ROLE,
        # Nobody renews their own account.
        func.lower(func.coalesce(Person.mail, "")) != func.lower(Cohort.sponsor_mail),
    )


def _is_digest_of(cohort: Cohort) -> ColumnElement[bool]:
    return and_(Queued.kind == Mail.SPONSOR_DIGEST, Queued.facts["cohort"].as_integer() == cohort.id)
