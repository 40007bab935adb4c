"""The exports of people and the example file. All can be imported unchanged."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date

from sqlalchemy import select

from vho.attributes import agreed
from vho.attributes.catalogue import BIRTH_DATE, CATALOGUE, DISPLAY_NAME, LANGUAGE, PHOTO
from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core import audit
from vho.core.actors import Actor, Right
from vho.core.i18n import Language, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.cohorts import Cohort, CohortMember
from vho.models.people import Organisation
from vho.people.accounts.accounts import Account
from vho.people.listing import listing
from vho.provisioning.sheets import cells, formats, headings
from vho.provisioning.sheets.formats import MEDIA_TYPES, FileFormat
from vho.provisioning.sheets.headings import holds_many

__all__ = ["MEDIA_TYPES", "FileFormat", "example", "export", "export_listed"]

COLUMNS = ("username", "given_name", "surname", "mail", "affiliation", "expires")
LISTED_COLUMNS = ("username", "surname", "given_name", "mail", "status", "cohort", "starts", "expires", "affiliations")

_FOR_READING = {"organisation": _("Organisation"), "status": _("Status"), "cohort": _("Cohort")}
_FIELDS = {DISPLAY_NAME: "display_name", LANGUAGE: "language"}
_EXAMPLES = {
    "en": [
        ("alice.example", "Alice", "Example", "alice@example.org", "student", ""),
        ("", "Bob", "Sample", "bob@example.org", "faculty|employee", ""),
        ("", "Zoë", "Specimen", "", "", ""),
    ],
    "hu": [
        ("anna.pelda", "Anna", "Példa", "anna@example.org", "hallgató", ""),
        ("", "Győző", "Minta", "gyozo@example.org", "oktató|alkalmazott", ""),
        ("", "Emőke", "Próba", "", "", ""),
    ],
}


def export(work: Work, organisation: Organisation) -> bytes:
    """UTF-8 with a BOM, which Excel needs. Needs a write transaction, for the audit row."""
    work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    people = [_record(account) for account in listing.people(work, listing.PeopleQuery(organisation=organisation))]
    header = [*COLUMNS, *_further_columns(people)]
    audit.record(work, audit.Event.PEOPLE_EXPORTED, organisation=organisation.slug, count=len(people))
    rows = ([person.get(name) or "" for name in header] for person in people)
    return cells.to_csv([header, *rows]).encode("utf-8-sig")


def export_listed(
    runtime: Runtime, actor: Actor, people: Sequence[Account], *, file_format: FileFormat, language: Language
) -> bytes:
    """For people to read and edit. Takes the runtime, because no transaction may wait for a large file."""
    counts = Counter((account.organisation_id, account.organisation_slug) for account in people)
    for organisation_id, _slug in counts:
        actor.require(Right.MANAGE_PEOPLE, organisation_id)
    with runtime.reading(actor) as work:
        today, cohorts = work.today, _cohort_names(work, [organisation_id for organisation_id, _slug in counts])
    records = [_readable(account, cohorts.get(account.id), today, language) for account in people]
    # A photo is too long for a cell, and no spreadsheet would show it.
    further = [name for name in _further_columns(records) if name != PHOTO]
    columns = [*LISTED_COLUMNS, *(["organisation"] if len(counts) > 1 else []), *further]
    rows: list[Sequence[str | date]] = [[_heading(name, language) for name in columns]]
    rows += ([record.get(name) or "" for name in columns] for record in records)
    is_csv = file_format == "csv"
    data = formats.to_csv(rows, language) if is_csv else formats.to_xlsx(rows, _("People").into(language))
    with runtime.writing(actor) as work:
        for (_id, slug), count in counts.items():
            audit.record(work, audit.Event.PEOPLE_EXPORTED, organisation=slug, count=count)
    return data


def example(language: Language) -> bytes:
    """The end dates are left empty, so it never goes stale."""
    return cells.to_csv([COLUMNS, *_EXAMPLES[language]], formats.DELIMITERS[language]).encode("utf-8-sig")


def _record(account: Account) -> Mapping[str, str | None]:
    record: dict[str, str | None] = {
        name: cells.join(values) if holds_many(name) else values[0] for name, values in account.attributes.items()
    }
    if born := record.get(BIRTH_DATE):
        record[BIRTH_DATE] = read_date(born).isoformat()
    return record | {
        "username": account.username,
        "given_name": account.given_name,
        "surname": account.surname,
        "mail": account.mail,
        "affiliation": cells.join(account.affiliations),
        "expires": account.expires_on.isoformat(),
        DISPLAY_NAME: account.display_name,
        LANGUAGE: account.language,
    }


def _readable(account: Account, cohort: str | None, today: date, language: Language) -> Mapping[str, str | date | None]:
    born = account.attributes.get(BIRTH_DATE)
    return {
        **_record(account),
        "organisation": account.organisation_in(language),
        "status": account.status(today).label.into(language),
        "cohort": cohort,
        "starts": account.starts_on,
        "expires": account.expires_on,
        "affiliations": cells.join(AFFILIATIONS[name].into(language) for name in account.affiliations),
        BIRTH_DATE: read_date(born[0]) if born else None,
    }


def _further_columns(records: Iterable[Mapping[str, object]]) -> list[str]:
    """The attributes that anyone has."""
    used = {name for record in records for name, value in record.items() if value}
    return [
        *(name for name in CATALOGUE if name in used and name not in COLUMNS),
        *sorted(filter(agreed.is_name, used)),
    ]


def _heading(column: str, language: Language) -> str:
    """The attribute's own name, if it has no label or the import would take its label for another column."""
    if column in _FOR_READING:
        return _FOR_READING[column].into(language)
    field = _FIELDS.get(column, column)
    label = headings.LABELS[field].into(language) if field in headings.LABELS else column
    return label if headings.meaning(label) == field else column


def _cohort_names(work: Work, organisation_ids: Sequence[int]) -> dict[int, str]:
    members = select(CohortMember.person_id, Cohort.name).join(Cohort)
    return {
        row.person_id: row.name for row in work.execute(members.where(Cohort.organisation_id.in_(organisation_ids)))
    }
