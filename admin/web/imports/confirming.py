"""Confirming or discarding a spreadsheet's import plan."""

from contextlib import suppress

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core import outbox
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.models.people import Organisation
from vho.people.cohorts.bulk import parse_ids
from vho.provisioning.plans import apply, plans
from vho.provisioning.plans.apply import InvitationMethod
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.plans import PlanState
from vho.web import current, notices
from vho.web.forms import Form, RadioField, SelectField

pages = Blueprint("confirming", __name__, url_prefix="/<int:plan_id>")

WAYS = {
    InvitationMethod.INVITATIONS: _("Send invitations by e-mail"),
    InvitationMethod.LETTERS: _("Print letters with a code"),
    InvitationMethod.NEITHER: _("Not yet: I will invite them later"),
}
DONE_AT_ONCE = 100
"""A plan of more rows is left to the job, and watched on the progress page."""


class ConfirmForm(Form):
    cohort = SelectField(
        _("Cohort of the new people"),
        _("They get its groups, and its dates and relationship where their row has none."),
    )
    way = RadioField(_("How do the new people get their accounts?"))


@pages.get("/confirm")
def form(plan_id: int) -> ResponseReturnValue:
    return _page(plan_id, ConfirmForm(cohort=request.args.get("cohort")))


@pages.post("/confirm")
def confirm(plan_id: int) -> ResponseReturnValue:
    form, is_short = ConfirmForm(), False
    cohort_id = next(iter(parse_ids([form.cohort.data])), 0) if form.cohort.data else None
    # After any other refusal, such as of a repeated POST, `_page` redirects to the plan, which gives the reason.
    with suppress(Refusal), form.catching(), gate.writing() as work:
        apply.confirm(work, plan_id, cohort_id=cohort_id, way=form.way.data)
        is_short = plans.find(work, plan_id).total <= DONE_AT_ONCE
    if is_short:
        apply.run(current.runtime(), plan_id)
    return _page(plan_id, form)


@pages.post("/discard")
def discard(plan_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        organisation = work.db.get_one(Organisation, plans.find(work, plan_id).organisation_id)
        plans.discard(work, plan_id)
    return notices.done(_("The import is discarded. Nobody was changed."), "imports.index", org=organisation.slug)


def _page(plan_id: int, form: ConfirmForm) -> ResponseReturnValue:
    with gate.reading() as work:
        plan = plans.find_import(work, plan_id)
        if plan.state != PlanState.DRAFT or plans.obstacle(work, plan):
            return redirect(url_for("imports.plan", plan_id=plan_id), 303)
        counts, can_mail = plans.counts(work, plan), outbox.is_enabled(work.settings)
        cohorts = apply.open_cohorts(work, plan)
        form.cohort.choices = {"": _("No cohort"), **{str(key): one.name for key, one in cohorts.items()}}
        form.way.choices = {
            way: label for way, label in WAYS.items() if can_mail or way != InvitationMethod.INVITATIONS
        }
        return render_template(
            "imports/confirm.html",
            form=form,
            plan=plan,
            organisation=work.db.get_one(Organisation, plan.organisation_id),
            new=counts[Action.CREATE],
            changed=counts[Action.UPDATE],
            can_mail=can_mail,
        )
