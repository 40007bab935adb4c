"""The CSV export and the example file. Both can be imported unchanged."""

from collections.abc import Mapping

from vho.attributes import agreed
from vho.attributes.catalogue import BIRTH_DATE, CATALOGUE, DISPLAY_NAME, LANGUAGE
from vho.attributes.syntax import read_date
from vho.core import audit
from vho.core.actors import Right
from vho.core.i18n import Language
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import listing
from vho.people.accounts.accounts import Account
from vho.provisioning.sheets import cells
from vho.provisioning.sheets.headings import holds_many

COLUMNS = ("username", "given_name", "surname", "mail", "affiliation", "expires")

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
    used = {name for person in people for name, value in person.items() if value}
    header = [*COLUMNS, *(name for name in CATALOGUE if name in used and name not in COLUMNS)]
    header += sorted(filter(agreed.is_name, used))
    audit.record(work, audit.Event.PEOPLE_EXPORTED, organisation=organisation.slug, count=len(people))
    rows = ([person.get(name) or "" for name in header] for person in people)
    return cells.to_csv([header, *rows]).encode("utf-8-sig")


def example(language: Language) -> bytes:
    """Hungarian Excel splits a file at semicolons. The end dates are left empty, so it never goes stale."""
    return cells.to_csv([COLUMNS, *_EXAMPLES[language]], ";" if language == "hu" else ",").encode("utf-8-sig")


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
