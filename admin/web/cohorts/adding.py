"""Choosing people of the organisation to add to a cohort."""

from flask import Blueprint, render_template

from admin.web.common import gate
from admin.web.listing import table
from vho.people.bulk.actions import BulkAction
from vho.people.cohorts import cohorts
from vho.people.lifecycle import cohort_membership

pages = Blueprint("adding", __name__, url_prefix="/<int:cohort_id>")


@pages.get("/add")
def candidates(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_membership.managed(work, cohort_id)
        home = cohorts.organisation_of(work, cohort)
        answers = {"answered": "yes", "to_cohort": str(cohort.id), "extend": "yes"}
        listed = table.of(work, home, org=home.slug, origin=f"cohort-{cohort.id}", action=BulkAction.ADMIT, **answers)
    return render_template("cohorts/add.html", cohort=cohort, listed=listed, form=listed.filters)
