"""The opaque identifier of one person at one service: stored at its first release, and never given to another."""

from base64 import b32encode
from dataclasses import dataclass

from sqlalchemy import bindparam, select, update

from vho.people.accounts import Account
from vho.people.models import Identifier
from vho.secret import keyed_hash
from vho.storage import upsert
from vho.work import Work

NAME_ID = "name-id"
HISTORY = select(Identifier.value, Identifier.revoked_at).where(
    Identifier.person_id == bindparam("person_id"),
    Identifier.service == bindparam("service"),
    Identifier.kind == NAME_ID,
)


@dataclass(frozen=True, slots=True)
class Pseudonym:
    service: str
    value: str
    is_stored: bool


def look_up(work: Work, account: Account, service: str) -> Pseudonym:
    """The stored value, or the one that `keep` will store. From the seed, a restored backup arrives at the same."""
    rows = work.execute(HISTORY, {"person_id": account.id, "service": service}).all()
    if live := [row.value for row in rows if row.revoked_at is None]:
        return Pseudonym(service, live[0], is_stored=True)
    # Base32, so that no two values differ by case alone (IIP-IDP21).
    value = b32encode(keyed_hash(account.seed, f"{NAME_ID} {len(rows)} {service}")[:20]).decode()
    return Pseudonym(service, value, is_stored=False)


def keep(work: Work, account: Account, pseudonym: Pseudonym) -> None:
    """Of simultaneous first sign-ons the constraints let one write; all have derived the same value."""
    if pseudonym.is_stored:
        return
    row = upsert(work.connection, Identifier).values(
        person_id=account.id,
        service=pseudonym.service,
        kind=NAME_ID,
        value=pseudonym.value,
        hash=keyed_hash(work.reservation_key, f"identifier {pseudonym.service} {pseudonym.value}"),
        origin="derived",
        created_at=work.now,
    )
    work.execute(row.on_conflict_do_nothing())
    if look_up(work, account, pseudonym.service) != Pseudonym(pseudonym.service, pseudonym.value, is_stored=True):
        raise RuntimeError(f"The identifier derived for {account.username} is not theirs to use.")


def erase(work: Work, account: Account) -> None:
    held = update(Identifier).where(Identifier.person_id == account.id)
    work.execute(held.where(Identifier.revoked_at.is_(None)).values(revoked_at=work.now))
    work.execute(held.values(value=None, person_id=None))
