"""Values that a directory or a SCIM client sent for a person, and that were rejected. Checks no permissions."""

from collections.abc import Iterable, Mapping
from dataclasses import asdict, dataclass

from sqlalchemy import bindparam, delete, func, insert, select

from vho.core.work import Work
from vho.models.external_ids import DroppedValue
from vho.models.people import Person
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account

COLUMNS = DroppedValue.field, DroppedValue.value, DroppedValue.reason
OF_PERSON = select(*COLUMNS).where(DroppedValue.person_id == bindparam("person_id")).order_by(DroppedValue.number)
OF_ORIGIN = OF_PERSON.where(DroppedValue.source == bindparam("source"))


@dataclass(frozen=True, slots=True)
class Dropped:
    field: str
    """The name of a field of `Details` or of an attribute, or `alias`, `groups` or `username`."""
    value: str
    """Shortened, and safe to print. Empty for an error in the entry as a whole."""
    reason: Mapping[str, str]
    """By language."""


def of_person(work: Work, account: Account) -> list[Dropped]:
    return [Dropped(*row) for row in work.execute(OF_PERSON, {"person_id": account.id})]


def of_person_from_source(work: Work, source: str, person_id: int) -> list[Dropped]:
    return [Dropped(*row) for row in work.execute(OF_ORIGIN, {"source": source, "person_id": person_id})]


def of_source(work: Work, source: str, *, offset: int = 0, limit: int | None = None) -> list[tuple[Account, Dropped]]:
    """Sorted by username. Suspended and expired people are left out, since nobody will correct their entries."""
    found = SELECT_ACCOUNTS.add_columns(*COLUMNS).join(DroppedValue, DroppedValue.person_id == Person.id)
    found = found.where(DroppedValue.source == source, Person.suspended_at.is_(None), Person.expires_on >= work.today)
    rows = work.execute(found.order_by(Person.username, DroppedValue.number).offset(offset).limit(limit))
    return [(Account(*row[:-3]), Dropped(*row[-3:])) for row in rows]


def counts(work: Work) -> dict[str, int]:
    """The number of rows that `of_source` returns, for each source."""
    counted = select(DroppedValue.source, func.count()).join(Person, DroppedValue.person_id == Person.id)
    counted = counted.where(Person.suspended_at.is_(None), Person.expires_on >= work.today)
    return {row[0]: row[1] for row in work.execute(counted.group_by(DroppedValue.source))}


def unchecked_record(work: Work, source: str, person_id: int, dropped: Iterable[Dropped]) -> None:
    """Replaces what is stored."""
    work.execute(delete(DroppedValue).where(DroppedValue.source == source, DroppedValue.person_id == person_id))
    key = {"source": source, "person_id": person_id}
    if rows := [{**key, "number": number, **asdict(one)} for number, one in enumerate(dropped)]:
        work.execute(insert(DroppedValue), rows)
