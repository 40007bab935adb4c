"""People whose values a spreadsheet would like to change, and their export."""

from tests.support.cohorts import add_cohort, enrol
from tests.support.site import in_days
from tests.support.situations import add_directory
from vho.core.actors import COMMAND
from vho.people.lifecycle import lifecycle, migration
from vho.people.listing import listing
from vho.provisioning.sheets import writing

AWKWARD = {
    "007": {"surname": "Igaz", "given_name": "True", "attributes": {"niifPersonOrgID": ["00123"], "ou": ["1-2"]}},
    "formula": {"surname": "=1+1", "given_name": "@SUM(1)", "display_name": "-2+3", "attributes": {"ou": ['="7"']}},
    "split": {"surname": "a;=1+1", "given_name": "b,=1+1", "attributes": {"niifPersonOrgID": ["12E345"]}},
    "marks": {"surname": "'t Hooft", "given_name": "_x0041_", "attributes": {"ou": ["#N/A"], "cn": ["'007"]}},
    "1.2": {"surname": "Mar1", "attributes": {"niifPersonOrgID": ["1234567890123456789"]}},
}


def fill(site):
    """Returns the number of people: one in each status, one from a directory, and the awkward ones."""
    several = {
        "cn": ["Szűcs Győző", "Győző | Szűcs"],
        "mobile": ["+36 30 555 0100", "+36 30 555 0101"],
        "schacDateOfBirth": ["1998-06-30"],
        "schacYearOfBirth": ["1998"],
    }
    gyozo = {"surname": "Szűcs", "given_name": "Győző", "language": "hu", "affiliations": ["student", "faculty"]}
    enrol(site, add_cohort(site, "Erasmus, ősz"), "gyozo", starts=str(in_days(site, 30)), attributes=several, **gyozo)
    site.person("pending", password=None, mail="", mail_verified=None, surname="Weiß", given_name="Jürgen")
    ended, suspended, synced = (site.person(name, surname="Łęcka 李") for name in ("ended", "suspended", "synced"))
    directory = add_directory(site)
    with site.runtime.writing(COMMAND) as work:
        lifecycle.end(work, ended)
        lifecycle.suspend(work, suspended)
        migration.link_to_directory(work, synced, directory.id)
    for username, details in AWKWARD.items():
        site.person(username, password=None, **details)
    return 5 + len(AWKWARD)


def exported(site, file_format, language, actor=COMMAND):
    with site.runtime.reading(COMMAND) as work:
        people = listing.people(work, listing.PeopleQuery())
    return writing.export_listed(site.runtime, actor, people, file_format=file_format, language=language)


def assert_unchanged(vho, data, count):
    said = vho("user", "import", "-", "--org", "uni", input=data)
    assert f"0 created, 0 updated, {count} unchanged" in said.stdout
