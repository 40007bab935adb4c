"""External IDs: the key by which a spreadsheet, directory or SCIM client knows a person. Checks no permissions."""

from sqlalchemy import bindparam, delete, select, update

from vho.core.db.storage import upsert
from vho.core.work import Work
from vho.models.external_ids import ExternalId
from vho.models.people import Person
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account

ROW = "row"
"""The source type for spreadsheets with no ID column, whose key is a hash of the row."""

OF_SOURCE = ExternalId.source == bindparam("source")
BY_KEY = SELECT_ACCOUNTS.join(ExternalId, ExternalId.person_id == Person.id).where(
    OF_SOURCE, ExternalId.external_id == bindparam("key")
)
OF_PERSON = select(ExternalId).where(OF_SOURCE, ExternalId.person_id == bindparam("person_id"))


def source_key(kind: str, organisation_id: int, directory_id: int | None = None) -> str:
    return f"{kind} {directory_id or organisation_id}"


def find(work: Work, source: str, external_id: str) -> Account | None:
    row = work.execute(BY_KEY, {"source": source, "key": external_id}).first()
    return Account(*row) if row else None


def external_id_of(work: Work, source: str, person_id: int) -> str | None:
    row = work.execute(OF_PERSON, {"source": source, "person_id": person_id}).first()
    return row.external_id if row else None


def people_of(work: Work, source: str) -> dict[str, int]:
    """Person ids by external ID."""
    rows = work.execute(select(ExternalId.external_id, ExternalId.person_id).where(OF_SOURCE), {"source": source})
    return {row.external_id: row.person_id for row in rows}


def unchecked_record(work: Work, source: str, external_id: str, person_id: int) -> None:
    row = upsert(work.connection, ExternalId).values(source=source, external_id=external_id, person_id=person_id)
    work.execute(row.on_conflict_do_update(index_elements=["person_id", "source"], set_={"external_id": external_id}))


def unchecked_free(work: Work, source: str, external_id: str) -> None:
    """For a key that the source has given to someone else."""
    work.execute(delete(ExternalId).where(ExternalId.source == source, ExternalId.external_id == external_id))


def has_suspended(work: Work, source: str, person_id: int) -> bool:
    row = work.execute(OF_PERSON, {"source": source, "person_id": person_id}).first()
    return bool(row and row.suspended_at)


def unchecked_claim_suspension(work: Work, source: str, person_id: int) -> None:
    """Records that this source suspended the person, and so may also resume them."""
    _change(work, source, person_id, suspended_at=work.now)


def unchecked_clear_suspension(work: Work, person_id: int) -> None:
    work.execute(update(ExternalId).where(ExternalId.person_id == person_id).values(suspended_at=None))


def groups_given(work: Work, source: str, person_id: int) -> set[int]:
    row = work.execute(OF_PERSON, {"source": source, "person_id": person_id}).first()
    return set(map(int, row.groups)) if row else set()


def unchecked_record_groups(work: Work, source: str, person_id: int, group_ids: set[int]) -> None:
    _change(work, source, person_id, groups=sorted(map(str, group_ids)))


def of(work: Work, account: Account) -> dict[str, str]:
    """External IDs by source type."""
    rows = work.execute(select(ExternalId.source, ExternalId.external_id).where(ExternalId.person_id == account.id))
    return {kind: row.external_id for row in rows if (kind := row.source.partition(" ")[0]) != ROW}


def _change(work: Work, source: str, person_id: int, **values: object) -> None:
    theirs = update(ExternalId).where(ExternalId.source == source, ExternalId.person_id == person_id)
    work.execute(theirs.values(**values))
