"""Letting a group take a whole cohort, and ending that."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.fields import as_number
from admin.web.groups.blueprint import done, pages
from admin.web.groups.members import needs_a_factor
from admin.web.listing import runs
from admin.web.listing.origins import Origin
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.people.bulk import whole_cohort
from vho.people.cohorts import cohort_groups, cohorts
from vho.people.groups import groups
from vho.people.lifecycle import cohort_membership
from vho.web.forms import Form, RadioField


class CohortChoiceForm(Form):
    cohort = RadioField(_("Which cohort?"))


@pages.route("/groups/<int:group_id>/cohorts/new", methods=["GET", "POST"])
def take_cohort(group_id: int) -> ResponseReturnValue:
    form = CohortChoiceForm(cohort=request.args.get("cohort"))
    with gate.reading() as work:
        group = groups.find(work, group_id)
        offered = {one.cohort.id: one for one in cohort_groups.coverage(work, group)}
        needs_factor = needs_a_factor(work, group)
    if form.is_submitted():
        with form.catching():
            if (cohort_id := as_number(form.cohort.data)) not in offered:
                raise InvalidInput({"cohort": _("Choose a cohort.")})
            with gate.writing() as work:
                cohorts.add_group(work, cohort_membership.find(work, cohort_id), groups.find(work, group_id))
            with gate.writing() as work:
                run_ids = whole_cohort.start(work, cohort_id, group_id)
            if run_ids:
                return runs.respond(run_ids[0], Origin(f"group-{group_id}", {}))
            return done(group, _("Whoever joins the cohort later joins the group too."))
    return render_template(
        "groups/take_cohort.html", form=form, group=group, offered=offered.values(), needs_factor=needs_factor
    )


@pages.get("/groups/<int:group_id>/cohorts/<int:cohort_id>/remove")
def confirm_cohort_release(group_id: int, cohort_id: int) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        taken = {one.cohort.id: one for one in cohort_groups.coverage(work, group)}.get(cohort_id)
    if taken is None:
        raise cohort_membership.UnknownCohort()
    return render_template("groups/release_cohort.html", group=group, taken=taken)


@pages.post("/groups/<int:group_id>/cohorts/<int:cohort_id>/remove")
def release_cohort(group_id: int, cohort_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        group = groups.find(work, group_id)
        cohorts.remove_group(work, cohort_membership.find(work, cohort_id), group)
    return done(group, _("The cohort’s new people no longer join this group."))
