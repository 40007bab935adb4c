"""Cohorts and their people, arranged by the verbs."""

from datetime import timedelta

from tests.support.site import in_days
from vho.core.actors import COMMAND
from vho.people.cohorts import cohorts
from vho.people.cohorts.cohorts import CohortDetails
from vho.people.lifecycle import cohort_membership
from vho.people.organisations import organisations

SPONSOR = "sponsor@uni.example.org"


def add_cohort(site, name="Erasmus, spring", org="uni", *, days=120, **plan):
    organisation = site.organisation(org)
    usual = {"sponsor_name": "Sára Minta", "sponsor_mail": SPONSOR, "sponsor_language": "en"}
    with site.runtime.writing(COMMAND) as work:
        return cohorts.add(work, organisation, CohortDetails(name, ends=str(in_days(site, days)), **usual | plan))


def enrol(site, cohort, username, org="uni", **details):
    """Takes the options of `Site.person`."""
    usual = {"given_name": username.title(), "expires": str(cohort.ends_on)}
    account = site.person(username, org, **usual | details)
    with site.runtime.writing(COMMAND) as work:
        cohort_membership.admit(work, cohort, account)
    return account


def new_cohort(site, org="uni"):
    site.organisation(org)
    with site.runtime.writing(COMMAND) as work:
        days = [(work.today + timedelta(days=days)).isoformat() for days in (10, 100)]
        plan = cohorts.CohortDetails("Erasmus", "Dr. Minta", "minta@example.org", "en", *days, ["student"])
        return cohorts.add(work, organisations.find(work, org), plan)
