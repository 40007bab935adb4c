"""Whether a request is still about the owner of the user's account.

A client that finds a leaver's userName takes that user for the newcomer, and changes it in one request or in several.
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
from vho.provisioning.scim.attributes import UserAttributes, applied

SETTLING = timedelta(hours=2)
"""Entra ID sends what failed again in its next cycle, 40 minutes later."""
RECYCLED = re.compile(r"^[0-9a-f]{32}(?=[^@]+@)")
"""Entra ID puts the object's id before the login of a user in its recycle bin."""


def identity_of(said: UserAttributes) -> Identity:
    return Identity(
        key=said.external_id,
        login=RECYCLED.sub("", said.user_name),
        given_name=said.given_name if said.has_name else said.display_name,
        surname=said.surname,
        mail=said.mail,
    )


def owner_of(work: Work, user: ScimUser) -> Identity:
    return Identity(**user.owner) if user.owner else identity_of(_applied(work, user))


def settled_owner_of(work: Work, user: ScimUser) -> Identity:
    """As before the latest run of changes."""
    return Identity(**user.earlier_owner or {}) if _is_settling(work, user) else owner_of(work, user)


def claim_of(work: Work, user: ScimUser, new: UserAttributes) -> Identity:
    """A name or address that only repeats the account's is no change, whoever put it there."""
    shown, said = identity_of(_applied(work, user)), identity_of(new)
    owner = owner_of(work, user)
    repeated = [name for name in ("given_name", "surname", "mail") if getattr(said, name) == getattr(shown, name)]
    return replace(said, **{name: getattr(owner, name) for name in repeated})


def is_other(work: Work, user: ScimUser, account: Account, claim: Identity) -> bool:
    owner, settled = owner_of(work, user), settled_owner_of(work, user)
    if identity.is_replaced(settled, claim) or identity.is_replaced(owner, claim):
        return True
    if user.has_returned and _is_settling(work, user) and not identity.is_same(settled, claim):
        return True
    if is_dormant(work, user, account):
        return not identity.is_same(owner, claim)
    # An administrator has brought the account back while a claim waited.
    return bool(user.claim) and not (identity.is_same(owner, claim) or identity.may_be_renamed(owner, claim))


def is_dormant(work: Work, user: ScimUser, account: Account) -> bool:
    return identity.is_inactive(account, work.today) and not (user.is_staged and not account.activated_at)


def note_change(work: Work, user: ScimUser, owner: Identity, *, has_returned: bool) -> None:
    """After a request was applied. `owner` is as it was before."""
    if has_returned or (asdict(owner) != user.owner and not _is_settling(work, user)):
        # Under one lasting key the older words can stay, and are put back should that key be replaced after all.
        settled = settled_owner_of(work, user) if _is_settling(work, user) else owner
        stays = user.has_returned or identity.shares_permanent_key(settled, owner)
        user.earlier_owner = asdict(settled if stays else owner)
        user.settles_at, user.has_returned = work.now + SETTLING, has_returned


def departed_like(work: Work, organisation_id: int, new: UserAttributes) -> list[ScimUser]:
    """Those with this externalId or login whom the client has let go, while their grace period runs. Newest first."""
    gone = select(ScimUser.person_id, ScimUser.user_name, ScimUser.external_id).join(Person)
    gone = gone.order_by(ScimUser.person_id.desc()).where(
        ScimUser.organisation_id == organisation_id,
        Person.organisation_id == organisation_id,
        ScimUser.folded_name.is_(None),
        Person.expires_on >= work.today - timedelta(days=work.settings.accounts.grace_days),
    )
    said = identity_of(new)
    return [
        work.db.get_one(ScimUser, person_id)
        for person_id, login, key in work.execute(gone).all()
        if RECYCLED.sub("", login).casefold() == said.login.casefold() or (key and key.lower() == said.key.lower())
    ]


def returning(work: Work, departed: list[ScimUser], new: UserAttributes) -> ScimUser | None:
    """Two who have no name would agree in little more than the login."""
    is_known = identity.is_same if new.has_name or new.display_name.strip() else identity.shares_permanent_key
    same = [user for user in departed if is_known(owner_of(work, user), claim_of(work, user, new))]
    return min(same, key=lambda user: (user.external_id or "") != new.external_id, default=None)


def _is_settling(work: Work, user: ScimUser) -> bool:
    return user.settles_at is not None and work.now < user.settles_at


def _applied(work: Work, user: ScimUser) -> UserAttributes:
    return applied(user, work.db.get_one(Person, user.person_id))
