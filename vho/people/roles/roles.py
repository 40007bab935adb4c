"""Granting, confirming and revoking roles, and protecting their holders' accounts from lesser administrators."""

from typing import Any

from sqlalchemy import ColumnElement, delete, insert, select, update

from vho.core import audit
from vho.core.actors import COMMAND, Grant, Right, Role
from vho.core.errors import FixedRefusal, InvalidInput, NotAllowed, NotFound, Refusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Link, Organisation, Person
from vho.models.roles import Administrator, RoleGrant, RoleInvitation, RoleMapping
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.roles import custody, validity
from vho.people.roles.validity import ACTOR_NAME, NOTICE, TERM, Served, is_in_force, is_unlapsed, of_roles

HOLDS_A_ROLE = select(RoleGrant.id).join(Administrator).where(Administrator.person_id == Person.id).exists()
"""A condition on `Person`. Such people are never erased automatically."""

IS_OPERATOR = RoleGrant.role == Role.OPERATOR
FOR_AUDIT = (
    ACTOR_NAME.label("holder"),
    Person.username,
    Served.slug,
    RoleGrant.role,
    RoleGrant.last_day,
    Administrator.issuer,
)
LAST_OPERATOR = _("This is the last operator who can sign in. Appoint another one first.")
TEST_ACCOUNT = _("A test account cannot hold a role. Use a real person’s account.")
FROM_DIRECTORY = _("An operator’s password cannot be kept in a directory. Use an account that has its password here.")
OWN_ROLE = _("Nobody confirms their own role. Ask a manager or an operator.")
FROM_ENTITLEMENT = _("This role follows from an entitlement: the holder’s own institution gives it and takes it away.")


class UnknownRole(FixedRefusal, NotFound):
    reason = _("This role has lapsed or been taken away.")


def held_by(work: Work, account: Account) -> frozenset[Grant]:
    """Every role of the account, also an inactive one, which could become active again. See `in_force`."""
    held = select(RoleGrant.role, RoleGrant.organisation_id).join(Administrator)
    return frozenset(Grant(Role(r), o) for r, o in work.execute(held.where(Administrator.person_id == account.id)))


def in_force(work: Work, account: Account) -> frozenset[Grant]:
    held = of_roles(RoleGrant.role, RoleGrant.organisation_id).where(Person.id == account.id, is_in_force(work.today))
    return frozenset(Grant(Role(r), o) for r, o in work.execute(held))


def covers_roles_of(work: Work, account: Account) -> bool:
    """Whoever can change an account can take it over, so the actor needs every role that it holds."""
    return all(map(work.actor.covers, held_by(work, account)))


def require_covers_roles_of(work: Work, account: Account) -> None:
    if not covers_roles_of(work, account):
        raise NotAllowed(_("This person is an administrator with a role that you do not hold. Ask the operator."))


def may_act_on(work: Work, account: Account, right: Right) -> bool:
    return work.actor.may(right, account.organisation_id) and covers_roles_of(work, account)


def require_may_act_on(work: Work, account: Account, right: Right) -> None:
    work.actor.require(right, account.organisation_id)
    require_covers_roles_of(work, account)


def lock_to_manage(work: Work, account: Account) -> Person:
    """Checks the right against the locked row, since the person may have moved to another organisation meanwhile."""
    person = accounts.lock(work, account)
    work.actor.require(Right.MANAGE_PEOPLE, person.organisation_id)
    require_covers_roles_of(work, account)
    return person


def require_may_grant(work: Work, role: Role, organisation: Organisation | None) -> Grant:
    """Only managers and operators grant and revoke roles, and none beyond their own."""
    if role is not Role.OPERATOR and not organisation:
        raise InvalidInput({"org": _("Name the organisation that this role is for.")})
    if not work.actor.covers(Grant(Role.MANAGER, organisation.id if organisation else None)):
        raise NotAllowed()
    if role is Role.OPERATOR:
        work.actor.require_operator()
        if organisation:
            raise InvalidInput({"org": _("Leave out the organisation: an operator serves all of them.")})
    return Grant(role, organisation.id if organisation else None)


def grantable(work: Work, role: Role, organisation: Organisation | None) -> Grant:
    wanted = require_may_grant(work, role, organisation)
    if organisation and organisation.closed_at:
        raise InvalidInput({"org": _("This organisation is closed, which is final.")})
    return wanted


def grant(work: Work, account: Account, role: Role, organisation: Organisation | None) -> int:
    """Returns the role's number."""
    wanted = grantable(work, role, organisation)
    if account.principal_name == work.actor.name and not work.actor.is_operator:
        # Otherwise a manager could renew their own access for ever.
        raise InvalidInput({"username": OWN_ROLE})
    if not work.actor.may(Right.MANAGE_PEOPLE, account.organisation_id):
        # A role would put the account beyond the reach of its own organisation's managers.
        raise InvalidInput({"username": _("You do not manage this person’s organisation. Invite them instead.")})
    return unchecked_grant(work, unchecked_enrol(work, account), wanted)


def unchecked_enrol(work: Work, account: Account) -> int:
    """Returns the person's administrator id, and creates one if need be."""
    if accounts.lock(work, account).test_responsible is not None:
        raise InvalidInput({"username": TEST_ACCOUNT})
    known = work.execute(select(Administrator.id).where(Administrator.person_id == account.id)).scalar()
    new = insert(Administrator).values(person_id=account.id).returning(Administrator.id)
    return known or int(work.execute(new).scalar_one())


def administrator_id_of_actor(work: Work) -> int | None:
    """For tokens and invitations, which end with their creator's role. Only the command line's have no creator."""
    if work.actor == COMMAND:
        return None
    own = validity.of_administrators(Administrator.id).where(validity.is_named(work.actor.name))
    if (number := work.execute(own).scalar()) is None:
        raise NotAllowed()
    return int(number)


def unchecked_grant(
    work: Work, administrator_id: int, wanted: Grant, *, mapping_id: int | None = None, **why: str
) -> int:
    """Renews a role that is held already, unless its holder is the granter: `invited_by`, or else the actor."""
    work.execute(select(Administrator.id).where(Administrator.id == administrator_id).with_for_update()).all()
    own = select(Person).join(Administrator).where(Administrator.id == administrator_id)
    person = work.db.scalar(own)
    if wanted.role is Role.OPERATOR:
        if person and person.directory_id is not None:
            raise InvalidInput({"username": FROM_DIRECTORY})
        _prepare_operator_change(work)
    row = {"administrator_id": administrator_id, "mapping_id": mapping_id, **vars(wanted)}
    same = [getattr(RoleGrant, name) == value for name, value in row.items()]
    if not (held := work.execute(of_roles(RoleGrant.id, *FOR_AUDIT).where(*same)).first()):
        term = {"granted_at": work.now, "last_day": work.today + TERM}
        awaits = person is not None and not custody.allows(work, person, wanted)
        work.execute(insert(RoleGrant).values(**row, **term, awaits_credentials=awaits))
        held = work.execute(of_roles(RoleGrant.id, *FOR_AUDIT).where(*same)).one()
        _record(work, audit.Event.ROLE_GRANTED, held, **why)
    elif held.holder != why.get("invited_by", work.actor.name):
        _renew(work, held, **why)
    return int(held.id)


def revoke(work: Work, account: Account, role: Role, organisation: Organisation | None) -> None:
    unwanted = require_may_grant(work, role, organisation)
    same = (Person.id == account.id, RoleGrant.role == role, RoleGrant.organisation_id == unwanted.organisation_id)
    if not (number := work.execute(of_roles(RoleGrant.id).where(*same)).scalar()):
        raise NotFound(_("{username} does not hold this role.", username=account.username))
    _revoke(work, number, role)


def why_not_revoke(work: Work, number: int) -> Phrase | None:
    """The command may remove the last operator, since it can always appoint a new one."""
    operators = work.execute(of_roles(RoleGrant.id).where(IS_OPERATOR, is_in_force(work.today))).scalars().all()
    return LAST_OPERATOR if operators == [number] and work.actor != COMMAND else None


def require_another_operator(work: Work, account: Account) -> None:
    """Refuses to suspend, end or erase the account of the last operator."""
    if Grant(Role.OPERATOR) in in_force(work, account):
        _prepare_operator_change(work)
        number = work.execute(of_roles(RoleGrant.id).where(IS_OPERATOR, Person.id == account.id)).scalar()
        if number and (obstacle := why_not_revoke(work, number)):
            raise Refusal(obstacle)


def require_operator_outside(work: Work, organisation: Organisation) -> None:
    """Refuses to suspend the organisation that holds every operator's account. The command may, as above."""
    operators = of_roles(Person.organisation_id).where(IS_OPERATOR, is_in_force(work.today))
    if organisation.id in work.execute(operators).scalars().all():
        _prepare_operator_change(work)
        if set(work.execute(operators).scalars()) == {organisation.id} and work.actor != COMMAND:
            raise Refusal(LAST_OPERATOR)


def revoke_by_number(work: Work, number: int) -> None:
    _revoke(work, number, Role(_changeable(work, number).role))


def confirm(work: Work, number: int) -> None:
    held = _changeable(work, number)
    if held.holder == work.actor.name:
        raise NotAllowed(OWN_ROLE)
    _renew(work, held)


def unchecked_revoke(work: Work, event: audit.Event, *which: ColumnElement[bool]) -> None:
    """Also voids the links and invitations that each holder has seen."""
    for held in work.execute(of_roles(RoleGrant.id, *FOR_AUDIT).where(*which).order_by(RoleGrant.id)).all():
        still_so = RoleGrant.id.in_(of_roles(RoleGrant.id).where(*which).correlate(None))
        if work.execute(delete(RoleGrant).where(RoleGrant.id == held.id, still_so)).rowcount:
            unchecked_void_links_seen_by(work, held.holder)
            _record(work, event, held)


def end_all_in(work: Work, organisation: Organisation) -> None:
    """Also deletes the organisation's invitations and entitlement mappings."""
    work.actor.require_operator()
    unchecked_revoke(work, audit.Event.ROLE_REVOKED, RoleGrant.organisation_id == organisation.id)
    for table in (RoleInvitation, RoleMapping):
        work.execute(delete(table).where(table.organisation_id == organisation.id))


def unchecked_end_lapsed(work: Work) -> None:
    _lock_operators(work)
    unchecked_revoke(work, audit.Event.ROLE_LAPSED, ~is_unlapsed(work.today))


def unchecked_void_links_seen_by(work: Work, administrator: str) -> None:
    work.execute(delete(Link).where(Link.stands_on == administrator))
    work.execute(delete(RoleInvitation).where(RoleInvitation.invited_by == administrator))


def _changeable(work: Work, number: int) -> Any:
    found = of_roles(RoleGrant.id, RoleGrant.organisation_id, RoleGrant.mapping_id, *FOR_AUDIT)
    held = work.execute(found.where(RoleGrant.id == number, is_unlapsed(work.today))).first()
    if held is None or not work.actor.covers(Grant(Role.MANAGER, held.organisation_id)):
        raise UnknownRole()
    if held.mapping_id:
        raise Refusal(FROM_ENTITLEMENT)
    return held


def _revoke(work: Work, number: int, role: Role) -> None:
    if role is Role.OPERATOR:
        _prepare_operator_change(work)
        if obstacle := why_not_revoke(work, number):
            raise Refusal(obstacle)
    unchecked_revoke(work, audit.Event.ROLE_REVOKED, RoleGrant.id == number)


def _renew(work: Work, held: Any, **why: object) -> None:
    work.execute(update(RoleGrant).where(RoleGrant.id == held.id).values(last_day=work.today + TERM, warned_on=None))
    changes = audit.changes({"last_day": held.last_day}, {"last_day": work.today + TERM})
    _record(work, audit.Event.ROLE_CONFIRMED, held, changes=changes, **why)


def _lock_operators(work: Work) -> None:
    work.execute(select(RoleGrant.id).where(IS_OPERATOR).order_by(RoleGrant.id).with_for_update()).all()


def _prepare_operator_change(work: Work) -> None:
    """Deletes lapsed operator roles, so that none revives as the last one, and gives the last one a notice period."""
    _lock_operators(work)
    unchecked_revoke(work, audit.Event.ROLE_LAPSED, IS_OPERATOR, ~is_unlapsed(work.today))
    overdue = update(RoleGrant).where(validity.is_last_to_lapse(work.today), RoleGrant.last_day < work.today + NOTICE)
    work.execute(overdue.values(last_day=work.today + NOTICE, warned_on=None))


def _record(work: Work, event: audit.Event, held: Any, **details: Any) -> None:
    if held.issuer:
        details |= {"administrator": held.holder, "issuer": held.issuer}
    audit.record(work, event, username=held.username, organisation=held.slug, role=held.role, **details)
