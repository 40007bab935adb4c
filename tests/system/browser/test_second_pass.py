"""The pages of a term that does not go to plan: failed mail, a corrected address, a shorter stay, a full quota."""

from dataclasses import replace
from datetime import timedelta

from tests.support.admin import appoint
from tests.support.cohorts import add_cohort, enrol
from tests.support.site import in_days
from tests.system.browser.mailing_site import follow, site  # noqa: F401
from vho.core.actors import COMMAND
from vho.operations.jobs import unused_registrations
from vho.people.activation import links
from vho.people.groups import groups


def arrange(site, mail_server):  # noqa: F811
    organisation = site.organisation(name="Example University", name_hu="Példa Egyetem", quota=5)
    cohort = add_cohort(site)
    enrol(site, cohort, "anna")
    mail_server.refusals["bela@example.org"] = "550 5.1.1 No such user"
    for username, days_ago in (("bela", 0), ("cili", 8), ("dani", 20)):
        past = replace(site.runtime, clock=lambda days=days_ago: site.runtime.clock() - timedelta(days=days))
        account = enrol(type(site)(past), cohort, username, password=None)
        with past.writing(COMMAND) as work:
            links.send(work, account)
        mail_server.collect(past)
    unused_registrations.purge(site.runtime)
    appoint(site, "mara")
    appoint(site, "hedi", "helpdesk")
    with site.runtime.writing(COMMAND) as work:
        return cohort, groups.add(work, organisation, "Library readers")


def test_an_office_sets_things_right(site, mail_server, reader):  # noqa: F811
    cohort, group = arrange(site, mail_server)
    reader.open(f"{site.url}/admin/cohorts/{cohort.id}")
    reader.sign_in("mara")
    reader.page.locator("#purged summary").click()
    reader.sees(cohort.name, checked_as="cohort-troubles")

    reader.open(f"{site.url}/admin/groups/{group.id}")
    follow(reader, "Add a whole cohort")
    reader.page.get_by_label(cohort.name).check()
    reader.sees("Add a whole cohort", checked_as="group-take-cohort")
    reader.press("Add to the group")
    reader.sees(group.name, checked_as="group-with-cohort")

    reader.open(f"{site.url}/admin/people/anna/edit")
    reader.field("E-mail address").fill("anna.pelda@example.net")
    reader.press("Save")
    reader.page.locator("#address").wait_for()
    reader.sees("Anna Példa", checked_as="person-unconfirmed")
    follow(reader, "Extend")
    reader.field("New last day").fill(str(in_days(site, 30)))
    reader.press("Save")
    reader.sees("Shorten the account of {name}?", name="Anna Példa", checked_as="shorten")
    reader.press("Shorten the account")
    reader.sees("Anna Példa")

    reader.open(f"{site.url}/admin/register")
    reader.page.locator("#quota").wait_for()
    reader.sees("Register a person", checked_as="register-full")
