"""Clears away roles that have lapsed, warns of those that will, and reports organisations that nobody manages."""

from datetime import timedelta

from sqlalchemy import delete, insert, or_, select, update

from vho.core import outbox
from vho.core.actors import JOB, Role
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import Administrator, NoManagerReport, RoleGrant, RoleInvitation
from vho.people.roles import queries as role_queries
from vho.people.roles import roles
from vho.people.roles.queries import Holding
from vho.people.roles.validity import NOTICE, is_in_force, is_last_to_lapse

LAST_CALL = timedelta(days=7)
SETTLING = timedelta(days=7)
"""A new organisation has this long to get its first manager."""
BETWEEN_REPORTS = timedelta(days=30)
LAPSED_INVITATIONS_SHOWN = timedelta(days=30)


def run(runtime: Runtime) -> None:
    mailing = (_warn_of_lapses, _warn_of_account_ends, _report_unmanaged) if outbox.is_enabled(runtime.settings) else ()
    for step in (roles.end_lapsed, _sweep, *mailing):
        with runtime.writing(JOB) as work:
            step(work)


def _sweep(work: Work) -> None:
    # One whose mail still waits has not begun to run.
    work.execute(
        delete(RoleInvitation).where(
            RoleInvitation.token_hash.is_not(None), RoleInvitation.expires_at < work.now - LAPSED_INVITATIONS_SHOWN
        )
    )
    has_a_role = select(RoleGrant.id).where(RoleGrant.administrator_id == Administrator.id).exists()
    sessions_over = work.now - work.settings.sessions.admin_lifetime - timedelta(days=1)
    work.execute(delete(Administrator).where(Administrator.arrived_at < sessions_over, ~has_a_role))


def _warn_of_lapses(work: Work) -> None:
    near = (RoleGrant.mapping_id.is_(None), RoleGrant.last_day <= work.today + NOTICE, ~is_last_to_lapse(work.today))
    unwarned = or_(
        RoleGrant.warned_on.is_(None),
        (RoleGrant.last_day <= work.today + LAST_CALL) & (RoleGrant.warned_on < work.today - LAST_CALL),
    )
    for holding in role_queries.matching(work, *near, unwarned, is_in_force(work.today)):
        work.execute(update(RoleGrant).where(RoleGrant.id == holding.number).values(warned_on=work.today))
        facts = {"role": holding.number, "lapses": holding.last_day.isoformat()}
        _tell(work, [holding], Mail.ROLE_WARNING, **facts, is_own=True)
        _tell_or_support(work, _confirmers(work, holding), Mail.ROLE_WARNING, **facts, is_own=False)


def _warn_of_account_ends(work: Work) -> None:
    near = (Person.expires_on <= work.today + NOTICE, Administrator.warned_of_end.is_distinct_from(Person.expires_on))
    holdings = role_queries.matching(work, *near, is_in_force(work.today))
    for holding in {holding.person_id: holding for holding in holdings}.values():
        warned = update(Administrator).where(Administrator.person_id == holding.person_id)
        work.execute(warned.values(warned_of_end=holding.account_ends))
        _tell(work, [holding], Mail.ROLE_WARNING, role=holding.number, account_ends=str(holding.account_ends))


def _report_unmanaged(work: Work) -> None:
    """Reports when one is added to them, and then once a month."""
    left = [place.id for place in role_queries.without_manager(work) if place.created_at <= work.now - SETTLING]
    stale = NoManagerReport.organisation_id.not_in(left) | (NoManagerReport.reported_at <= work.now - BETWEEN_REPORTS)
    work.execute(delete(NoManagerReport).where(stale))
    if set(left) - set(work.execute(select(NoManagerReport.organisation_id)).scalars()):
        work.execute(delete(NoManagerReport))
        work.execute(insert(NoManagerReport), [{"organisation_id": place, "reported_at": work.now} for place in left])
        _tell_or_support(work, role_queries.reachable(work, Role.OPERATOR, None), Mail.NO_MANAGER)


def _confirmers(work: Work, holding: Holding) -> list[Holding]:
    """The organisation's other managers, and failing them the operators."""
    for role, org in ((Role.MANAGER, holding.org), (Role.OPERATOR, None)):
        holders = role_queries.reachable(work, role, org)
        if others := [other for other in holders if other.administrator != holding.administrator]:
            return others
    return []


def _tell(work: Work, holders: list[Holding], kind: Mail, **facts: object) -> None:
    for holder in holders:
        if holder.mail:
            outbox.add(work, kind, to=holder.mail, language=holder.language, person_id=holder.person_id, **facts)


def _tell_or_support(work: Work, holders: list[Holding], kind: Mail, **facts: object) -> None:
    _tell(work, holders, kind, **facts)
    if not holders:
        outbox.add(work, kind, to=work.settings.support_mail, language=None, person_id=None, **facts)
