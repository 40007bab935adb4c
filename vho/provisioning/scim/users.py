"""The people whom an organisation's SCIM client has provisioned. It sees and changes no others."""

from dataclasses import asdict, replace
from uuid import uuid4

from sqlalchemy import ColumnElement, delete, select

from vho.attributes.syntax import clean_text
from vho.attributes.values import excerpt
from vho.core.actors import Right
from vho.core.audit import Event
from vho.core.errors import Refusal, ValidationErrors
from vho.core.i18n import Phrase, _, in_each_language
from vho.core.work import Work
from vho.models.groups import Group, Membership
from vho.models.people import Organisation, Person
from vho.models.scim import ScimGroup, ScimUser
from vho.people.accounts import account_audit, accounts, dropped_values, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.dropped_values import Dropped
from vho.people.groups import groups
from vho.people.roles import roles
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.identity import Identity
from vho.provisioning.plans.diff import LONGEST_DROPPED
from vho.provisioning.scim import owners, updates
from vho.provisioning.scim.attributes import UserAttributes, applied, stated

IS_HELD = ScimUser.groups_of_owner.is_not(None)
LEAVERS_ADDRESS = _("This was a leaver’s address, so no invitation went to it. Send the newcomer’s address.")
BEYOND_REACH = _("The client may not change or end this administrator’s account. If they have left, suspend it here.")


class Taken(Refusal):
    pass


def is_provisioned(organisation_id: int) -> ColumnElement[bool]:
    """For a statement that joins users with their people."""
    is_own = (ScimUser.organisation_id == organisation_id) & (Person.organisation_id == organisation_id)
    return is_own & ScimUser.folded_name.is_not(None)


def is_shown(work: Work) -> ColumnElement[bool]:
    """For a statement that joins memberships with users. One that waits for a newcomer is stored as ended."""
    return Membership.runs_on(work.today) | IS_HELD


def add(work: Work, organisation: Organisation, new: UserAttributes) -> str:
    """Returns the id."""
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    return _admit(work, organisation, _checked(work, organisation, new, None), None).id


def change(
    work: Work,
    organisation: Organisation,
    user: ScimUser,
    new: UserAttributes,
    *,
    is_whole: bool,
    keeps_stay: bool,
    names_address: bool,
) -> None:
    """`is_whole` is for a PUT, which `keeps_stay` if it leaves out our extension. The user's id always stays."""
    work.actor.require(Right.MANAGE_PEOPLE, user.organisation_id)
    account = accounts.by_id(work, user.person_id)
    shown = stated(user, accounts.lock(work, account))
    account, said = accounts.by_id(work, account.id), _checked(work, organisation, new, user)
    with_stay = replace(said, starts=shown.starts, expires=shown.expires, affiliations=shown.affiliations)
    new = with_stay if keeps_stay else said
    owner, claim = owners.owner_of(work, user), owners.claim_of(work, user, new)
    if not owners.is_other(work, user, account, claim):
        was_dormant = owners.is_dormant(work, user, account)
        account = updates.save(work, organisation, user, new, is_whole=is_whole)
        # A new lasting key would bring the account back with the next request, whatever that says.
        has_returned = was_dormant and (claim.key != owner.key or not owners.is_dormant(work, user, account))
        owners.note_change(work, user, owner, has_returned=has_returned)
        return
    # A change of name must not get round an administrator's decision by way of a new account.
    may_be_owner = identity.may_be_renamed(owner, claim) and not identity.keys_conflict(owner, claim)
    is_stopped = said.is_active is False or said.has_ended(work)
    if is_stopped or (may_be_owner and _stays_inactive(work, organisation, user, account, new, is_whole)):
        _hold(work, user, account, new)
    elif is_whole:
        _hand_over(work, organisation, user, said)
    else:
        # What the owner or an administrator put on the account is not the newcomer's.
        own = replace(said, mail=claim.mail, affiliations=_affiliations_said(user, account, said))
        is_unchanged = identity.has_mail(owners.settled_owner_of(work, user), claim)
        is_meant = names_address or claim.mail.casefold() == said.user_name.casefold()
        _hand_over(work, organisation, user, own, has_leavers_address=is_unchanged and not is_meant)


def deactivate(work: Work, user: ScimUser) -> None:
    updates.apply(work, user.organisation_id, Entry(place=1, external_id=user.id, is_active=False))
    user.has_active = True
    if user.claim:
        user.claim = {name: value for name, value in user.claim.items() if name != "is_active"}


def remove(work: Work, user: ScimUser) -> None:
    """Ends the account and frees the userName."""
    _let_go(work, user, owners.owner_of(work, user), {})


def record_refusal(work: Work, user: ScimUser) -> None:
    """Otherwise only the client's own log would tell that an administrator has left."""
    work.actor.require(Right.MANAGE_PEOPLE, user.organisation_id)
    account = accounts.by_id(work, user.person_id)
    if not roles.is_equal(work, account):
        _note(work, user, "username", "", BEYOND_REACH)


def unchecked_set_id(work: Work, user: ScimUser, id: str) -> None:
    user.id = id
    external_ids.record(work, Source(SourceType.SCIM, user.organisation_id).key, id, user.person_id)
    work.flush()


def groups_of(work: Work, person_id: int) -> list[Group]:
    """Only the client's."""
    joined = select(Group).join(ScimGroup).join(Membership).join(Person).join(ScimUser)
    return list(work.db.scalars(joined.where(Person.id == person_id, is_shown(work)).order_by(Group.id)))


def _admit(
    work: Work, organisation: Organisation, new: UserAttributes, id: str | None, *, has_leavers_address: bool = False
) -> ScimUser:
    """Someone who is still in their grace period comes back."""
    departed = owners.departed_like(work, organisation.id, new)
    user = owners.returning(work, departed, new)
    withheld = new.mail if has_leavers_address and user is None else ""
    if user is None:
        user = ScimUser(id=id or str(uuid4()), organisation_id=organisation.id, created_at=work.now)
        user.predecessor_id = departed[0].person_id if departed else None
    elif id:
        unchecked_set_id(work, user, id)
    new = replace(new, mail="" if withheld else new.mail, is_active=new.is_active is not False)
    updates.save(work, organisation, user, new, is_whole=True)
    if withheld:
        _note(work, user, "mail", withheld, LEAVERS_ADDRESS)
    return user


def _note(work: Work, user: ScimUser, field: str, value: str, why: Phrase) -> None:
    source = Source(SourceType.SCIM, user.organisation_id).key
    others = [one for one in dropped_values.of_origin(work, source, user.person_id) if one.field != field]
    noted = Dropped(field, excerpt(value, LONGEST_DROPPED), in_each_language(why))
    dropped_values.record(work, source, user.person_id, [*others, noted])


def _hold(work: Work, user: ScimUser, account: Account, new: UserAttributes) -> None:
    """Leavers are renamed to free their login, so nobody gets an account before the user is active again."""
    owner, person = owners.owner_of(work, user), work.db.get_one(Person, account.id)
    shown = stated(user, person)
    if new.is_active is False:
        deactivate(work, user)
    elif new.has_ended(work):
        updates.end(work, account)
    user.owner = asdict(owner)
    if new != shown:
        user.changed_at = work.now
        account_audit.record(work, Event.PERSON_EDITED, account, fields=["scim_description"])
    if user.groups_of_owner is None:
        held = select(Membership.group_id).where(Membership.person_id == account.id)
        user.groups_of_owner = list(map(str, work.execute(held).scalars()))
    updates.unchecked_set_keys(user, new)
    own = asdict(applied(user, person))
    user.claim = {name: value for name, value in asdict(new).items() if value != own[name]}


def _hand_over(
    work: Work, organisation: Organisation, user: ScimUser, new: UserAttributes, *, has_leavers_address: bool = False
) -> None:
    """The id goes to the newcomer, with only those groups that it joined while it described them."""
    id, leaver, owner = user.id, user.person_id, owners.settled_owner_of(work, user)
    held = groups_of(work, leaver) if user.groups_of_owner is not None else []
    joined = [group for group in held if str(group.id) not in (user.groups_of_owner or ())]
    # The first requests about the newcomer may have passed for a change of name.
    is_overwritten = owner != owners.owner_of(work, user) and bool(owner.given_name or owner.surname)
    details = {"given_name": owner.given_name, "surname": owner.surname, "display_name": "", "mail": owner.mail}
    _let_go(work, user, owner, details if is_overwritten else {})
    unchecked_set_id(work, user, str(uuid4()))
    newcomer = _admit(work, organisation, new, id, has_leavers_address=has_leavers_address)
    if newcomer.person_id != leaver:
        newcomer.predecessor_id = leaver
    for group in joined:
        groups.join(work, group, accounts.by_id(work, newcomer.person_id))


def _let_go(work: Work, user: ScimUser, owner: Identity, details: dict[str, str]) -> None:
    entry = Entry(place=1, external_id=user.id, alias="", fields=details)
    account = updates.end(work, updates.apply(work, user.organisation_id, entry, is_leaving=True))
    for group in groups_of(work, account.id):
        groups.leave(work, group, account)
    user.user_name, user.folded_name, user.external_id, user.owner = owner.login, None, owner.key or None, asdict(owner)
    user.claim = user.groups_of_owner = user.earlier_owner = user.settles_at = None
    account_audit.record(work, Event.PERSON_DEPROVISIONED, account)


def _stays_inactive(
    work: Work, organisation: Organisation, user: ScimUser, account: Account, new: UserAttributes, is_whole: bool
) -> bool:
    """Under an administrator's suspension, or after its end if a PATCH neither activates it nor gives a last day."""
    if account.suspended_at:
        return not external_ids.has_suspended(work, Source(SourceType.SCIM, organisation.id).key, account.id)
    if is_whole or new.expires:
        return False
    return account.expires_on < work.today and not updates.needs_last_day(work, organisation, user, account, new)


def _affiliations_said(user: ScimUser, account: Account, new: UserAttributes) -> list[str]:
    return user.affiliations if new.affiliations == account.affiliations else new.affiliations


def _checked(work: Work, organisation: Organisation, new: UserAttributes, user: ScimUser | None) -> UserAttributes:
    faults = ValidationErrors()
    user_name = faults.cleaned("username", clean_text, new.user_name) or ""
    if not user_name:
        faults.add("username", _("Enter the name that the person has in your system."))
    external_id = faults.cleaned("external_id", clean_text, new.external_id) or ""
    mail_type = ValidationErrors().cleaned("mail", clean_text, new.mail_type) or ""
    faults.refuse()
    is_same = {"userName": ScimUser.folded_name == user_name.casefold()}
    if identity.is_permanent(external_id):
        is_same["externalId"] = ScimUser.external_id == external_id
    for attribute, condition in is_same.items():
        holder = work.execute(
            select(ScimUser.id).join(Person).where(is_provisioned(organisation.id), condition)
        ).scalar()
        if holder and not (user and user.id == holder):
            raise Taken(f"The user {holder} has this {attribute} already.")
    # Someone who was moved to another organisation may still hold the name.
    has_moved = select(Person.id).where(Person.id == ScimUser.person_id, Person.organisation_id != organisation.id)
    work.execute(
        delete(ScimUser).where(ScimUser.organisation_id == organisation.id, is_same["userName"], has_moved.exists())
    )
    affiliations = list(dict.fromkeys(filter(None, (text.strip().lower() for text in new.affiliations))))
    return replace(new, user_name=user_name, external_id=external_id, mail_type=mail_type, affiliations=affiliations)
