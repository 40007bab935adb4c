"""Pairs of a new SCIM account and the leaver whose login or key it came with. A manager may declare them one person."""

from dataclasses import dataclass, replace
from uuid import uuid4

from sqlalchemy import ColumnElement, select
from sqlalchemy.orm import aliased

from vho.core import sanitize
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.models.scim import ScimUser
from vho.people.accounts import account_audit, accounts, dropped_values
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.groups import groups
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.scim import updates, users
from vho.provisioning.scim.attributes import as_shown

LONGEST_SHOWN = 200
NO_PAIR = _("This account has not taken the place of an earlier one, or that one has been erased or is back already.")


@dataclass(frozen=True)
class Pair:
    user_name: str
    newcomer: Account
    leaver: Account


def listed(work: Work, organisation: Organisation) -> list[Pair]:
    """Newest first. A pair lasts until either account is erased or moved, or the client provisions the leaver again."""
    work.actor.require(Right.SEE_PEOPLE, organisation.id)
    return _pairs(work, organisation.id)


def of(work: Work, account: Account) -> list[Pair]:
    is_in = (ScimUser.person_id == account.id) | (ScimUser.predecessor_id == account.id)
    return _pairs(work, account.organisation_id, is_in)


def withheld_identity(work: Work, account: Account) -> str | None:
    """The person whom the client describes in place of the owner, while those changes are held."""
    user = work.db.get(ScimUser, account.id)
    if user is None or user.groups_of_owner is None:
        return None
    sent = as_shown(user, work.db.get_one(Person, account.id))
    name = f"{sent.given_name} {sent.surname}".strip() or sent.display_name
    shown = ", ".join(text[:LONGEST_SHOWN] for text in (name, sent.user_name, sent.mail) if text)
    return sanitize.controls_to_spaces(shown)


def of_newcomer(work: Work, account: Account) -> Pair:
    """Requires the permissions that `rejoin` needs."""
    work.actor.require(Right.MANAGE_PEOPLE, account.organisation_id)
    roles.require_covers_roles_of(work, account)
    for pair in _pairs(work, account.organisation_id, ScimUser.person_id == account.id):
        roles.require_covers_roles_of(work, pair.leaver)
        return pair
    raise Refusal(NO_PAIR)


def rejoin(work: Work, newcomer: Account) -> Account:
    """Moves the SCIM user, with its ID, details and groups, back to the earlier account, and ends the new one."""
    work.actor.require(Right.MANAGE_PEOPLE, newcomer.organisation_id)
    organisation = organisations.lock(work, work.db.get_one(Organisation, newcomer.organisation_id))
    pair = of_newcomer(work, newcomer)
    later, earlier = (work.db.get_one(ScimUser, one.id, populate_existing=True) for one in (newcomer, pair.leaver))
    id, sent, joined = later.id, as_shown(later, accounts.lock(work, newcomer)), users.groups_of(work, newcomer.id)
    if any((one.field, one.value) == ("mail", pair.leaver.mail) for one in dropped_values.of_person(work, newcomer)):
        # The address was withheld from the newcomer only because it is the leaver's.
        sent = replace(sent, mail=pair.leaver.mail or "")
    users.remove(work, later)
    links.unchecked_revoke_all(work, newcomer)
    later.predecessor_id = None
    # A later POST of this person must find the earlier account, not this one.
    later.user_name, later.external_id, later.owner = "", None, None
    users.unchecked_set_id(work, later, str(uuid4()))
    users.unchecked_set_id(work, earlier, id)
    account = updates.save(work, organisation, earlier, sent, is_whole=True)
    for group in joined:
        groups.join(work, group, account)
    account_audit.record(work, Event.PERSON_RELINKED, account)
    return account


def _pairs(work: Work, organisation_id: int, *which: ColumnElement[bool]) -> list[Pair]:
    earlier, leaver = aliased(ScimUser), aliased(Person)
    found = (
        select(ScimUser.user_name, ScimUser.person_id, ScimUser.predecessor_id)
        .join(Person, Person.id == ScimUser.person_id)
        .join(earlier, earlier.person_id == ScimUser.predecessor_id)
        .join(leaver, leaver.id == earlier.person_id)
        .where(users.is_provisioned(organisation_id), leaver.organisation_id == organisation_id, *which)
        .where(earlier.folded_name.is_(None))
        .order_by(ScimUser.person_id.desc())
    )
    rows = work.execute(found).all()
    return [Pair(name, accounts.by_id(work, later), accounts.by_id(work, former)) for name, later, former in rows]
