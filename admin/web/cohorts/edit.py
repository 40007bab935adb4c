"""Adding, editing and removing a cohort."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker
from vho.attributes.catalogue import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.stale import StaleForm
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.people import Organisation
from vho.people.cohorts import cohorts
from vho.people.cohorts import queries as cohort_queries
from vho.people.cohorts.bulk import BulkAction, numbers
from vho.people.cohorts.cohorts import CohortDetails
from vho.people.cohorts.queries import View
from vho.people.lifecycle import cohort_defaults
from vho.people.organisations import organisations
from vho.web import current, notices

pages = Blueprint("plans", __name__)


@pages.get("/new")
def new() -> str:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Add a cohort"))
        organisation = organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)
        return _form(
            work, organisation, None, CohortDetails(sponsor_language=current.language(), starts=str(work.today)), {}
        )


@pages.post("/new")
def add() -> ResponseReturnValue:
    slug = request.args.get("org", "")
    try:
        with gate.writing() as work:
            cohort = cohorts.add(work, organisations.find(work, slug), _typed())
    except InvalidInput as faulty:
        with gate.reading() as work:
            return _form(work, organisations.find(work, slug), None, _typed(), faulty.faults)
    notices.say(_("The cohort is added."))
    return redirect(url_for("cohorts.show", cohort_id=cohort.id), 303)


@pages.get("/<int:cohort_id>/edit")
def edit(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_defaults.managed(work, cohort_id)
        return _form(work, cohorts.organisation_of(work, cohort), cohort, cohorts.plan_of(work, cohort), {})


@pages.post("/<int:cohort_id>/edit")
def save(cohort_id: int) -> ResponseReturnValue:
    version = request.form.get("version", "")
    try:
        with gate.writing() as work:
            cohort = cohort_defaults.managed(work, cohort_id)
            start, end = cohort.starts_on, cohort.ends_on
            cohorts.change(work, cohort, _typed(), seen=version)
            old_start = start if start != cohort.starts_on else None
            old_end = end if end != cohort.ends_on else None
            may_follow = cohort_queries.members_dated(work, cohort, old_start, old_end, limit=1)
    except InvalidInput as faulty:
        return _form_again(cohort_id, faulty.faults, version)
    except StaleForm as changed:
        return _form_again(cohort_id, {"meanwhile": changed.reason}, None)
    notices.say(_("The cohort is saved."))
    if may_follow:
        offer = url_for(
            "cohorts.actions.confirm", cohort_id=cohort_id, action=BulkAction.MOVE, old_start=old_start, old_end=old_end
        )
        return redirect(offer, 303)
    return redirect(url_for("cohorts.show", cohort_id=cohort_id), 303)


@pages.get("/<int:cohort_id>/remove")
def confirm_removal(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_defaults.managed(work, cohort_id)
        count = cohort_queries.count_members(work, cohort)[View.ALL]
    return render_template("cohorts/remove.html", cohort=cohort, count=count)


@pages.post("/<int:cohort_id>/remove")
def remove(cohort_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        cohorts.remove(work, cohort_defaults.find(work, cohort_id))
    notices.say(_("The cohort is removed."))
    return redirect(url_for("cohorts.index"), 303)


def _typed() -> CohortDetails:
    lines = ("name", "sponsor_name", "sponsor_mail", "sponsor_language", "starts", "ends")
    return CohortDetails(
        **{name: request.form.get(name, "") for name in lines},
        affiliations=request.form.getlist("affiliations"),
        group_ids=sorted(numbers(request.form.getlist("group_ids"))),
    )


def _form_again(cohort_id: int, faults: Mapping[str, Phrase | str], version: str | None) -> str:
    with gate.reading() as work:
        cohort = cohort_defaults.managed(work, cohort_id)
        return _form(work, cohorts.organisation_of(work, cohort), cohort, _typed(), faults, version)


def _form(
    work: Work,
    organisation: Organisation,
    cohort: Cohort | None,
    plan: CohortDetails,
    faults: Mapping[str, Phrase | str],
    version: str | None = None,
) -> str:
    offered = {*organisation.affiliations, *(cohort.affiliations if cohort else ())}
    return render_template(
        "cohorts/form.html",
        organisation=organisation,
        cohort=cohort,
        saved_groups=cohorts.group_names(work, cohort) if cohort else [],
        version=stale.stamp(cohort.version) if cohort and version is None else version,
        plan=plan,
        faults=faults,
        affiliations={name: label for name, label in AFFILIATIONS.items() if name in offered},
        groups=cohorts.groups_on_offer(work, organisation),
        latest=organisations.latest_end(organisation, work.today),
    )
