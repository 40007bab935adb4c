"""Creating, changing and deleting SCIM users. A client sees and changes only the people whom it provisioned."""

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
from vho.provisioning.scim.attributes import UserAttributes, as_applied, as_shown

IS_HELD = ScimUser.groups_of_owner.is_not(None)
"""The client's changes are kept off the account, because they may describe someone else."""
LEAVERS_ADDRESS = _("This was a leaver’s address, so no invitation went to it. Send the newcomer’s address.")
IS_ADMINISTRATOR = _(
    "The client may not change or end this administrator’s account. If they have left, suspend it here."
)


class Duplicate(Refusal):
    pass


def is_provisioned(organisation_id: int) -> ColumnElement[bool]:
    """A condition for a join of SCIM users with people."""
    is_own = (ScimUser.organisation_id == organisation_id) & (Person.organisation_id == organisation_id)
    return is_own & ScimUser.folded_name.is_not(None)


def is_shown(work: Work) -> ColumnElement[bool]:
    """A condition for a join of memberships with SCIM users. A held user's new memberships are stored as ended."""
    return Membership.runs_on(work.today) | IS_HELD


def add(work: Work, organisation: Organisation, new: UserAttributes) -> str:
    """Returns the ID."""
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    return _provision(work, organisation, _checked(work, organisation, new, None), None).id


def change(
    work: Work,
    organisation: Organisation,
    user: ScimUser,
    new: UserAttributes,
    *,
    is_whole: bool,
    keeps_stay: bool,
    sets_address: bool,
) -> None:
    """`is_whole` marks a PUT, and `keeps_stay` one that omits our extension. The SCIM ID never changes."""
    work.actor.require(Right.MANAGE_PEOPLE, user.organisation_id)
    account = accounts.by_id(work, user.person_id)
    shown = as_shown(user, accounts.lock(work, account))
    account, sent = accounts.by_id(work, account.id), _checked(work, organisation, new, user)
    with_stay = replace(sent, starts=shown.starts, expires=shown.expires, affiliations=shown.affiliations)
    new = with_stay if keeps_stay else sent
    owner, claim = owners.owner_of(work, user), owners.claim_of(work, user, new)
    if not owners.is_someone_else(work, user, account, claim):
        was_dormant = owners.is_dormant(work, user, account)
        account = updates.save(work, organisation, user, new, is_whole=is_whole)
        # A new key counts too: if permanent, it would let any next request reactivate the account.
        is_reactivated = was_dormant and (claim.key != owner.key or not owners.is_dormant(work, user, account))
        owners.unchecked_update_window(work, user, owner, is_reactivated=is_reactivated)
        return
    # A rename must not bypass an administrator's suspension or end date by creating a new account.
    may_be_owner = identity.may_be_renamed(owner, claim) and not identity.keys_conflict(owner, claim)
    is_stopped = sent.is_active is False or sent.has_ended(work)
    if is_stopped or (may_be_owner and _stays_inactive(work, organisation, user, account, new, is_whole)):
        _hold(work, user, account, new)
    elif is_whole:
        _hand_over(work, organisation, user, sent)
    else:
        # The newcomer must not inherit what the owner or an administrator put on the account.
        affiliations = user.affiliations if sent.affiliations == account.affiliations else sent.affiliations
        own = replace(sent, mail=claim.mail, affiliations=affiliations)
        is_unchanged = identity.same_mail(owners.baseline_of(work, user), claim)
        is_explicit = sets_address or claim.mail.casefold() == sent.user_name.casefold()
        _hand_over(work, organisation, user, own, has_leavers_address=is_unchanged and not is_explicit)


def deactivate(work: Work, user: ScimUser) -> None:
    updates.apply(work, user.organisation_id, Entry(place=1, external_id=user.id, is_active=False))
    user.has_active = True
    if user.claim:
        user.claim = {name: value for name, value in user.claim.items() if name != "is_active"}


def remove(work: Work, user: ScimUser) -> None:
    """Ends the account and frees the userName."""
    _deprovision(work, user, owners.owner_of(work, user), {})


def record_refusal(work: Work, user: ScimUser) -> None:
    """Records that the client may not change an administrator, which only its own log would show otherwise."""
    work.actor.require(Right.MANAGE_PEOPLE, user.organisation_id)
    account = accounts.by_id(work, user.person_id)
    if not roles.covers_roles_of(work, account):
        _record_dropped(work, user, "username", "", IS_ADMINISTRATOR)


def unchecked_set_id(work: Work, user: ScimUser, id: str) -> None:
    user.id = id
    external_ids.unchecked_record(work, Source(SourceType.SCIM, user.organisation_id).key, id, user.person_id)
    work.flush()


def groups_of(work: Work, person_id: int) -> list[Group]:
    """Only the groups provisioned over SCIM."""
    joined = select(Group).join(ScimGroup).join(Membership).join(Person).join(ScimUser)
    return list(work.db.scalars(joined.where(Person.id == person_id, is_shown(work)).order_by(Group.id)))


def _provision(
    work: Work, organisation: Organisation, new: UserAttributes, id: str | None, *, has_leavers_address: bool = False
) -> ScimUser:
    """Creates an account, or reactivates that of the same person if it is still in its grace period."""
    deleted = owners.deleted_matches(work, organisation.id, new)
    user = owners.returning(work, deleted, new)
    withheld = new.mail if has_leavers_address and user is None else ""
    if user is None:
        user = ScimUser(id=id or str(uuid4()), organisation_id=organisation.id, created_at=work.now)
        user.predecessor_id = deleted[0].person_id if deleted else None
    elif id:
        unchecked_set_id(work, user, id)
    new = replace(new, mail="" if withheld else new.mail, is_active=new.is_active is not False)
    updates.save(work, organisation, user, new, is_whole=True)
    if withheld:
        _record_dropped(work, user, "mail", withheld, LEAVERS_ADDRESS)
    return user


def _record_dropped(work: Work, user: ScimUser, field: str, value: str, why: Phrase) -> None:
    source = Source(SourceType.SCIM, user.organisation_id).key
    others = [one for one in dropped_values.of_person_from_source(work, source, user.person_id) if one.field != field]
    dropped = Dropped(field, excerpt(value, LONGEST_DROPPED), in_each_language(why))
    dropped_values.unchecked_record(work, source, user.person_id, [*others, dropped])


def _hold(work: Work, user: ScimUser, account: Account, new: UserAttributes) -> None:
    """Stores the changes without applying them. Clients rename leavers to free a login; that must create nobody."""
    owner, person = owners.owner_of(work, user), work.db.get_one(Person, account.id)
    shown = as_shown(user, person)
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
    own = asdict(as_applied(user, person))
    user.claim = {name: value for name, value in asdict(new).items() if value != own[name]}


def _hand_over(
    work: Work, organisation: Organisation, user: ScimUser, new: UserAttributes, *, has_leavers_address: bool = False
) -> None:
    """Ends the leaver's account and gives the SCIM ID to a newcomer, with only the groups joined while it was held."""
    id, leaver, owner = user.id, user.person_id, owners.baseline_of(work, user)
    held = groups_of(work, leaver) if user.groups_of_owner is not None else []
    joined = [group for group in held if str(group.id) not in (user.groups_of_owner or ())]
    # The first requests about the newcomer may have been applied as a rename.
    is_overwritten = owner != owners.owner_of(work, user) and bool(owner.given_name or owner.surname)
    details = {"given_name": owner.given_name, "surname": owner.surname, "display_name": "", "mail": owner.mail}
    _deprovision(work, user, owner, details if is_overwritten else {})
    unchecked_set_id(work, user, str(uuid4()))
    newcomer = _provision(work, organisation, new, id, has_leavers_address=has_leavers_address)
    if newcomer.person_id != leaver:
        newcomer.predecessor_id = leaver
    for group in joined:
        groups.join(work, group, accounts.by_id(work, newcomer.person_id))


def _deprovision(work: Work, user: ScimUser, owner: Identity, details: dict[str, str]) -> None:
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
    """True under an administrator's suspension, or if it has ended and a PATCH neither activates nor extends it."""
    if account.suspended_at:
        return not external_ids.has_suspended(work, Source(SourceType.SCIM, organisation.id).key, account.id)
    if is_whole or new.expires:
        return False
    return account.expires_on < work.today and not updates.needs_last_day(work, organisation, user, account, new)


def _checked(work: Work, organisation: Organisation, new: UserAttributes, user: ScimUser | None) -> UserAttributes:
    errors = ValidationErrors()
    user_name = errors.cleaned("username", clean_text, new.user_name) or ""
    if not user_name:
        errors.add("username", _("Enter the name that the person has in your system."))
    external_id = errors.cleaned("external_id", clean_text, new.external_id) or ""
    mail_type = ValidationErrors().cleaned("mail", clean_text, new.mail_type) or ""
    errors.refuse()
    is_same = {"userName": ScimUser.folded_name == user_name.casefold()}
    if identity.is_permanent(external_id):
        is_same["externalId"] = ScimUser.external_id == external_id
    provisioned = select(ScimUser.id).join(Person).where(is_provisioned(organisation.id))
    for attribute, condition in is_same.items():
        holder = work.execute(provisioned.where(condition)).scalar()
        if holder and not (user and user.id == holder):
            raise Duplicate(f"The user {holder} has this {attribute} already.")
    # Someone who was moved to another organisation may still hold the name.
    has_moved = select(Person.id).where(Person.id == ScimUser.person_id, Person.organisation_id != organisation.id)
    stale = delete(ScimUser).where(ScimUser.organisation_id == organisation.id, is_same["userName"], has_moved.exists())
    work.execute(stale)
    affiliations = list(dict.fromkeys(filter(None, (text.strip().lower() for text in new.affiliations))))
    return replace(new, user_name=user_name, external_id=external_id, mail_type=mail_type, affiliations=affiliations)
