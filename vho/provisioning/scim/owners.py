"""Detecting that a SCIM request describes a different person than the account's owner.

A client that finds a leaver's userName reuses that user for a newcomer. It may overwrite the attributes in several
requests, each of which looks like an ordinary edit. So the first change of identity opens a settling window:

- The *baseline* is the owner as of just before the window. Outside a window it is the current owner.
- Within the window, every request is compared with the baseline too, so the edits count as one change.
- Further edits do not extend the window. A reactivation restarts it, and makes the comparison strict.
"""

import re
from dataclasses import asdict, replace
from datetime import timedelta

from sqlalchemy import select

from vho.core.work import Work
from vho.models.people import Person
from vho.models.scim import ScimUser
from vho.people.accounts.accounts import Account
from vho.provisioning import identity
from vho.provisioning.identity import Identity
from vho.provisioning.scim.attributes import UserAttributes, as_applied

SETTLING_WINDOW = timedelta(hours=2)
"""Entra ID retries a failed request in its next cycle, 40 minutes later."""
SOFT_DELETE_PREFIX = re.compile(r"^[0-9a-f]{32}(?=[^@]+@)")
"""Entra ID prefixes the login of a soft-deleted user with its object ID."""


def identity_of(sent: UserAttributes) -> Identity:
    return Identity(
        key=sent.external_id,
        login=SOFT_DELETE_PREFIX.sub("", sent.user_name),
        given_name=sent.given_name if sent.has_name else sent.display_name,
        surname=sent.surname,
        mail=sent.mail,
    )


def owner_of(work: Work, user: ScimUser) -> Identity:
    return Identity(**user.owner) if user.owner else identity_of(_as_applied(work, user))


def baseline_of(work: Work, user: ScimUser) -> Identity:
    return Identity(**user.earlier_owner or {}) if _in_window(work, user) else owner_of(work, user)


def claim_of(work: Work, user: ScimUser, new: UserAttributes) -> Identity:
    """The identity that a request claims. A value that repeats the account's is no change, even after an edit here."""
    shown, sent = identity_of(_as_applied(work, user)), identity_of(new)
    owner = owner_of(work, user)
    repeated = [name for name in ("given_name", "surname", "mail") if getattr(sent, name) == getattr(shown, name)]
    return replace(sent, **{name: getattr(owner, name) for name in repeated})


def is_someone_else(work: Work, user: ScimUser, account: Account, claim: Identity) -> bool:
    owner, baseline = owner_of(work, user), baseline_of(work, user)
    if identity.is_replaced(owner, claim) or identity.is_replaced(baseline, claim):
        return True
    was_just_reactivated = user.has_returned and _in_window(work, user)
    if was_just_reactivated and not identity.is_same(baseline, claim):
        return True
    if is_dormant(work, user, account):
        return not identity.is_same(owner, claim)
    # The account is active. If changes are still held, an administrator has reactivated it meanwhile.
    return bool(user.claim) and not (identity.is_same(owner, claim) or identity.may_be_renamed(owner, claim))


def is_dormant(work: Work, user: ScimUser, account: Account) -> bool:
    """Inactive, with a past to inherit. A user who was created inactive and never activated has none."""
    return identity.is_inactive(account, work.today) and not (user.is_staged and not account.activated_at)


def unchecked_update_window(work: Work, user: ScimUser, previous: Identity, *, is_reactivated: bool) -> None:
    """Opens or restarts the settling window after a request was applied. `previous` is the owner before it."""
    in_window = _in_window(work, user)
    opens_window = not in_window and asdict(previous) != user.owner
    if not (opens_window or is_reactivated):
        return
    # A restart keeps the baseline after an earlier reactivation, or under the same permanent key, so that the
    # leaver's details can be restored if the user is handed over after all.
    has_same_key = identity.shares_permanent_key(baseline_of(work, user), previous)
    if not (in_window and (user.has_returned or has_same_key)):
        user.earlier_owner = asdict(previous)
    user.settles_at, user.has_returned = work.now + SETTLING_WINDOW, is_reactivated


def deleted_matches(work: Work, organisation_id: int, new: UserAttributes) -> list[ScimUser]:
    """Deleted users with this externalId or login who are still in their grace period, newest first."""
    gone = select(ScimUser.person_id, ScimUser.user_name, ScimUser.external_id).join(Person)
    gone = gone.order_by(ScimUser.person_id.desc()).where(
        ScimUser.organisation_id == organisation_id,
        Person.organisation_id == organisation_id,
        ScimUser.folded_name.is_(None),
        Person.expires_on >= work.today - timedelta(days=work.settings.accounts.grace_days),
    )
    sent = identity_of(new)
    return [
        work.db.get_one(ScimUser, person_id)
        for person_id, login, key in work.execute(gone).all()
        if SOFT_DELETE_PREFIX.sub("", login).casefold() == sent.login.casefold()
        or (key and key.lower() == sent.key.lower())
    ]


def returning(work: Work, deleted: list[ScimUser], new: UserAttributes) -> ScimUser | None:
    """The deleted user who is this person. Without a name, only a permanent key is proof enough."""
    is_known = identity.is_same if new.has_name or new.display_name.strip() else identity.shares_permanent_key
    same = [user for user in deleted if is_known(owner_of(work, user), claim_of(work, user, new))]
    return min(same, key=lambda user: (user.external_id or "") != new.external_id, default=None)


def _in_window(work: Work, user: ScimUser) -> bool:
    return user.settles_at is not None and work.now < user.settles_at


def _as_applied(work: Work, user: ScimUser) -> UserAttributes:
    return as_applied(user, work.db.get_one(Person, user.person_id))
