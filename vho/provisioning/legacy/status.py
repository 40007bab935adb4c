"""Counters that show the progress of a migration."""

from sqlalchemy import func, select

from vho.core.work import Work
from vho.models.identifiers import WaitingIdentifier
from vho.models.people import Identifier, Person
from vho.people.credentials import legacy_hashes
from vho.people.identifiers import identifiers
from vho.people.identifiers.identifiers import IdentifierOrigin


def counts(work: Work) -> dict[str, int]:
    work.actor.require_operator()
    held = select(Identifier.origin, func.count()).where(Identifier.person_id.is_not(None))
    by_origin = {row[0]: row[1] for row in work.execute(held.where(identifiers.live(work)).group_by(Identifier.origin))}
    migrated = select(func.count(Person.id)).where(Person.is_migrated)
    without_password = migrated.where(Person.password_hash.is_(None), Person.directory_id.is_(None))
    imported = IdentifierOrigin.IMPORTED.value, IdentifierOrigin.IMPORTED_AS_BOTH.value
    revoked = select(func.count()).where(Identifier.origin.in_(imported), ~identifiers.live(work))
    new = held.join(Person).where(Person.is_migrated, Identifier.origin == IdentifierOrigin.DERIVED.value)
    return {
        "migrated_people": work.execute(migrated).scalar_one(),
        "without_a_password": work.execute(without_password).scalar_one(),
        "old_password_hashes": legacy_hashes.remaining(work),
        "imported_identifiers": sum(by_origin.get(origin, 0) for origin in imported),
        "revoked_identifiers": work.execute(revoked).scalar_one(),
        "reserved_identifiers": work.execute(select(func.count()).select_from(WaitingIdentifier)).scalar_one(),
        "computed_identifiers": by_origin.get(IdentifierOrigin.FORMULA, 0),
        "new_identifiers_of_migrated_people": work.execute(new.with_only_columns(func.count())).scalar_one(),
    }
