"""The `roles` job: removes expired roles, warns before roles expire, and reports organisations without a manager."""

from datetime import timedelta

from sqlalchemy import delete, insert, or_, select, update

from vho.core import outbox
from vho.core.actors import JOB, Role
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import Administrator, NoManagerReport, RoleGrant, RoleInvitation
from vho.models.scim import ScimToken
from vho.people.roles import queries, roles
from vho.people.roles.queries import RoleAssignment
from vho.people.roles.validity import NOTICE, is_in_force, is_last_to_lapse
from vho.support.audit_log.administrators import IS_IN_ROLE_ROWS

FINAL_NOTICE = timedelta(days=7)
NEW_ORGANISATION_GRACE = timedelta(days=7)
"""A new organisation has this long to get its first manager."""
REPORT_INTERVAL = timedelta(days=30)
EXPIRED_INVITATIONS_KEPT = timedelta(days=30)


def run(runtime: Runtime) -> None:
    mailing = (_warn_of_expiry, _warn_of_account_end, _report_unmanaged) if outbox.is_enabled(runtime.settings) else ()
    for step in (roles.unchecked_end_lapsed, _delete_unused, *mailing):
        with runtime.writing(JOB) as work:
            step(work)


def _delete_unused(work: Work) -> None:
    # An invitation without a token has not been mailed yet, so its lifetime has not started.
    is_old = RoleInvitation.expires_at < work.now - EXPIRED_INVITATIONS_KEPT
    work.execute(delete(RoleInvitation).where(RoleInvitation.token_hash.is_not(None), is_old))
    has_a_role = select(RoleGrant.id).where(RoleGrant.administrator_id == Administrator.id).exists()
    sessions_over = work.now - work.settings.sessions.admin_lifetime - timedelta(days=1)
    has_left = (Administrator.arrived_at < sessions_over, ~has_a_role)
    work.execute(delete(ScimToken).where(ScimToken.maker_id.in_(select(Administrator.id).where(*has_left))))
    # Their name stays for as long as it explains audit rows.
    work.execute(delete(Administrator).where(*has_left, ~IS_IN_ROLE_ROWS))


def _warn_of_expiry(work: Work) -> None:
    near = (RoleGrant.mapping_id.is_(None), RoleGrant.last_day <= work.today + NOTICE, ~is_last_to_lapse(work.today))
    unwarned = or_(
        RoleGrant.warned_on.is_(None),
        (RoleGrant.last_day <= work.today + FINAL_NOTICE) & (RoleGrant.warned_on < work.today - FINAL_NOTICE),
    )
    for holding in queries.matching(work, *near, unwarned, is_in_force(work.today)):
        work.execute(update(RoleGrant).where(RoleGrant.id == holding.number).values(warned_on=work.today))
        facts = {"role": holding.number, "lapses": holding.last_day.isoformat()}
        _mail(work, [holding], Mail.ROLE_WARNING, **facts, is_own=True)
        _mail_or_tell_support(work, _confirmers(work, holding), Mail.ROLE_WARNING, **facts, is_own=False)


def _warn_of_account_end(work: Work) -> None:
    near = (Person.expires_on <= work.today + NOTICE, Administrator.warned_of_end.is_distinct_from(Person.expires_on))
    holdings = queries.matching(work, *near, is_in_force(work.today))
    for holding in {holding.person_id: holding for holding in holdings}.values():
        warned = update(Administrator).where(Administrator.person_id == holding.person_id)
        work.execute(warned.values(warned_of_end=holding.account_ends))
        _mail(work, [holding], Mail.ROLE_WARNING, role=holding.number, account_ends=str(holding.account_ends))


def _report_unmanaged(work: Work) -> None:
    """Reports whenever another organisation loses its last manager, and then once a month."""
    ids = [org.id for org in queries.without_manager(work) if org.created_at <= work.now - NEW_ORGANISATION_GRACE]
    stale = NoManagerReport.organisation_id.not_in(ids) | (NoManagerReport.reported_at <= work.now - REPORT_INTERVAL)
    work.execute(delete(NoManagerReport).where(stale))
    if set(ids) - set(work.execute(select(NoManagerReport.organisation_id)).scalars()):
        work.execute(delete(NoManagerReport))
        work.execute(insert(NoManagerReport), [{"organisation_id": org, "reported_at": work.now} for org in ids])
        _mail_or_tell_support(work, queries.mail_recipients(work, Role.OPERATOR, None), Mail.NO_MANAGER)


def _confirmers(work: Work, holding: RoleAssignment) -> list[RoleAssignment]:
    """Who can confirm the role: the organisation's other managers, or else the operators."""
    for role, org in ((Role.MANAGER, holding.org), (Role.OPERATOR, None)):
        holders = queries.mail_recipients(work, role, org)
        if others := [other for other in holders if other.administrator != holding.administrator]:
            return others
    return []


def _mail(work: Work, holders: list[RoleAssignment], kind: Mail, **facts: object) -> None:
    for holder in holders:
        if holder.mail:
            outbox.add(work, kind, to=holder.mail, language=holder.language, person_id=holder.person_id, **facts)


def _mail_or_tell_support(work: Work, holders: list[RoleAssignment], kind: Mail, **facts: object) -> None:
    _mail(work, holders, kind, **facts)
    if not holders:
        outbox.add(work, kind, to=work.settings.support_mail, language=None, person_id=None, **facts)
