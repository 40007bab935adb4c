"""The list of imports, and the page of one change plan: its preview, progress or result."""

from flask import Blueprint, make_response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker, paging
from admin.web.imports import afterwards, columns, comparing, confirming, upload, wording
from vho.core import outbox
from vho.core.actors import Right
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import apply, plans, questions, summaries
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.inviting import Outcome
from vho.provisioning.plans.plans import PlanState
from vho.provisioning.sheets import uploads
from vho.support.audit_log import entries
from vho.web import current
from vho.web.forms import ButtonField, CheckboxListField, Form, HiddenField, parse_ids

pages = Blueprint("imports", __name__, url_prefix="/admin/imports")
for topic in (upload, columns, confirming, afterwards):
    pages.register_blueprint(topic.pages)

REFRESH_SECONDS = 3


class AnswersForm(Form):
    """Each listed row has a field `row-N`: the person's ID, 0 for a new person, or `skip` for a repeated row."""

    row = CheckboxListField()
    rest_are_new = ButtonField()


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        if not (slug := organisation_picker.implied(work)):
            return organisation_picker.choice(work, _("Imports"))
        organisation = organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)
        page = paging.of(plans.history_count(work, organisation.id))
        found = plans.history(work, organisation.id, offset=page.offset, limit=page.limit)
        actors = entries.actors_in_words(work, [one.confirmed_by or one.made_by for one in found])
    return render_template(
        "imports/index.html",
        organisation=organisation,
        plans=found,
        paging=page,
        wording=wording,
        actors=actors,
    )


@pages.get("/<int:plan_id>")
def plan(plan_id: int) -> ResponseReturnValue:
    return _plan_page(plan_id, AnswersForm())


@pages.post("/<int:plan_id>")
def answer(plan_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        found = plans.find_import(work, plan_id)
    here = url_for("imports.plan", plan_id=plan_id, cohort=request.args.get("cohort"))
    if found.state != PlanState.DRAFT:
        return redirect(here, 303)
    listed = sorted(parse_ids(AnswersForm().row.data))[: paging.PAGE_SIZE]
    form = AnswersForm.with_fields({f"row-{number}": HiddenField() for number in listed})()
    for number in listed:
        if chosen := form[f"row-{number}"].data:
            try:
                with gate.writing() as work:
                    _answer(work, plan_id, number, chosen)
            except Refusal as refusal:
                form.add_error("rows", refusal.reason)
    if form.errors:
        return _plan_page(plan_id, form)
    if form.rest_are_new.pressed:
        questions.answer_all_new(current.runtime(), gate.actor(), plan_id)
    return redirect(here, 303)


def _answer(work: Work, plan_id: int, number: int, chosen: str) -> None:
    if chosen == "skip":
        questions.leave_out(work, plan_id, number)
    elif chosen == "0":
        questions.answer(work, plan_id, number, None)
    else:
        questions.answer(work, plan_id, number, next(iter(parse_ids([chosen])), 0))


def _plan_page(plan_id: int, form: AnswersForm) -> ResponseReturnValue:
    with gate.reading() as work:
        found = plans.find(work, plan_id)
        organisation = work.db.get_one(Organisation, found.organisation_id)
        if found.state == PlanState.CONFIRMED:
            html = render_template("imports/progress.html", plan=found, organisation=organisation)
            return make_response(html, {"Refresh": str(REFRESH_SECONDS)})
        counted = plans.counts(work, found)
        counts = {action: counted[action] for action in wording.ORDER if counted[action]}
        is_applied_file = found.state != PlanState.DRAFT and found.kind == SourceType.FILE
        result = summaries.result(work, found) if is_applied_file else None
        kinds: dict[Action | Outcome, int] = dict([*counts.items(), *(result.invitations.items() if result else ())])
        shown = next((one for one in kinds if one == request.args.get("show")), next(iter(kinds), Action.UNCHANGED))
        page = paging.of(kinds.get(shown, 0))
        rows = plans.rows(work, found, shown, offset=page.offset, limit=page.limit)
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
            obstacle=plans.obstacle(work, found),
            result=result,
            can_mail=outbox.is_enabled(work.settings),
            waiting=apply.unactivated_count(work, found, with_known=True),
            may_withdraw=apply.unactivated_count(work, found),
            names_people=plans.names_people(work, found),
            today=work.today,
            upload_form=upload.UploadForm(formdata=None),
            wording=wording,
            comparing=comparing,
            form=form,
        )
