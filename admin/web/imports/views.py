"""The history of imports, and the page of one change plan: its preview, its progress, or what it did."""

from collections.abc import Mapping

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.audit import history
from admin.web.common import gate, organisation_picker, paging
from admin.web.imports import afterwards, columns, confirming, upload, wording
from vho.core.actors import Right
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.models.people import Organisation
from vho.provisioning.plans import apply
from vho.provisioning.plans import plans as plan_plans
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.plans import PlanState
from vho.provisioning.sheets import uploads
from vho.web import current

pages = Blueprint("imports", __name__, url_prefix="/admin/imports")
for topic in (upload, columns, confirming, afterwards):
    pages.register_blueprint(topic.pages)

REFRESH_SECONDS = 3


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Imports"))
        organisation = organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)
        page = paging.of(plan_plans.history_count(work, organisation.id))
        plans = plan_plans.history(work, organisation.id, offset=page.offset, limit=page.limit)
    return render_template(
        "imports/index.html",
        organisation=organisation,
        plans=plans,
        paging=page,
        wording=wording,
        actor_in_words=history.actor_in_words,
    )


@pages.get("/<int:plan_id>")
def plan(plan_id: int) -> ResponseReturnValue:
    return _plan_page(plan_id, {})


@pages.post("/<int:plan_id>")
def answer(plan_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        found = confirming.of_file(work, plan_id)
    here = url_for("imports.plan", plan_id=plan_id, cohort=request.args.get("cohort"))
    if found.state != PlanState.DRAFT:
        return redirect(here, 303)
    faults = {}
    for number in request.form.getlist("row", type=int)[: paging.PAGE_SIZE]:
        if (person_id := request.form.get(f"row-{number}", type=int)) is not None:
            try:
                with gate.writing() as work:
                    plan_plans.answer(work, plan_id, number, person_id or None)
            except Refusal as refusal:
                faults["rows"] = refusal.reason
    if "rest_are_new" in request.form and not faults:
        plan_plans.answer_all_new(current.runtime(), gate.actor(), plan_id)
    return _plan_page(plan_id, faults) if faults else redirect(here, 303)


def _plan_page(plan_id: int, faults: Mapping[str, Phrase | str]) -> ResponseReturnValue:
    with gate.reading() as work:
        found = plan_plans.find(work, plan_id)
        organisation = work.db.get_one(Organisation, found.organisation_id)
        if found.state == PlanState.CONFIRMED:
            html = render_template("imports/progress.html", plan=found, organisation=organisation)
            return make_response(html, {"Refresh": str(REFRESH_SECONDS)})
        counted = plan_plans.counts(work, found)
        counts = {action: counted[action] for action in wording.PLANNED if counted[action]}
        shown = next((one for one in counts if one == request.args.get("show")), next(iter(counts), Action.UNCHANGED))
        page = paging.of(counted[shown])
        rows = plan_plans.rows(work, found, shown, offset=page.offset, limit=page.limit)
        kept = uploads.behind(work, found.id)
        return render_template(
            "imports/plan.html",
            plan=found,
            organisation=organisation,
            counts=counts,
            shown=shown,
            rows=rows,
            columns=wording.columns_of(rows, kept),
            paging=page,
            upload=kept,
            obstacle=plan_plans.obstacle(work, found),
            waiting=apply.waiting_count(work, found),
            today=work.today,
            limits=upload.LIMITS,
            wording=wording,
            faults=faults,
        )
