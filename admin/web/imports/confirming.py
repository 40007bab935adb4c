"""Confirming or discarding a spreadsheet's import plan."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from sqlalchemy import select

from admin.web.common import gate
from vho.core import outbox
from vho.core.errors import InvalidInput, NotFound, Refusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.people import Organisation
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import apply, plans
from vho.provisioning.plans.apply import InvitationMethod
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.plans import Plan, PlanState
from vho.provisioning.sheets import uploads
from vho.web import current, notices

pages = Blueprint("confirming", __name__, url_prefix="/<int:plan_id>")

WAYS = {
    InvitationMethod.INVITATIONS: _("Send invitations by e-mail"),
    InvitationMethod.LETTERS: _("Print letters with a code"),
    InvitationMethod.NEITHER: _("Not yet: I will invite them later"),
}
DONE_AT_ONCE = 100
"""A plan of more rows is left to the job, and watched on the progress page."""


def of_file(work: Work, plan_id: int) -> Plan:
    """A directory's plan is only looked at here: its sync has safeguards that these pages would bypass."""
    plan = plans.find(work, plan_id)
    if plan.kind != SourceType.FILE:
        raise NotFound(plans.NO_SUCH_PLAN)
    return plan


@pages.get("/confirm")
def form(plan_id: int) -> ResponseReturnValue:
    return _form(plan_id, {})


@pages.post("/confirm")
def confirm(plan_id: int) -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            plan = of_file(work, plan_id)
            way = next((way for way in WAYS if way == request.form.get("way")), None)
            if way is None:
                raise InvalidInput({"way": _("Choose how they get their account.")})
            apply.confirm(work, plan_id, cohort_id=_chosen_cohort(work, plan), way=way)
            uploads.forget(work, plan_id)
    except InvalidInput as faulty:
        return _form(plan_id, faulty.faults)
    except Refusal:
        # It was sent twice, or something stands in its way now. The plan's page says which.
        return _form(plan_id, {})
    if plan.total <= DONE_AT_ONCE:
        apply.run(current.runtime(), plan_id)
    return redirect(url_for("imports.plan", plan_id=plan_id), 303)


@pages.post("/discard")
def discard(plan_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        organisation = work.db.get_one(Organisation, of_file(work, plan_id).organisation_id)
        plans.discard(work, plan_id)
        uploads.forget(work, plan_id)
    notices.say(_("The import is discarded. Nobody was changed."))
    return redirect(url_for("imports.index", org=organisation.slug), 303)


def _cohorts(work: Work, plan: Plan) -> dict[str, Cohort]:
    still_open = select(Cohort).where(Cohort.organisation_id == plan.organisation_id, Cohort.ends_on >= work.today)
    return {str(cohort.id): cohort for cohort in work.db.scalars(still_open.order_by(Cohort.name))}


def _chosen_cohort(work: Work, plan: Plan) -> int | None:
    if not (chosen := request.form.get("cohort")):
        return None
    if chosen not in _cohorts(work, plan):
        raise InvalidInput({"cohort": _("That cohort has ended or was removed. Choose another.")})
    return int(chosen)


def _form(plan_id: int, faults: Mapping[str, Phrase]) -> ResponseReturnValue:
    with gate.reading() as work:
        plan = of_file(work, plan_id)
        if plan.state != PlanState.DRAFT or plans.obstacle(work, plan):
            return redirect(url_for("imports.plan", plan_id=plan_id), 303)
        counts, can_mail = plans.counts(work, plan), outbox.is_enabled(work.settings)
        return render_template(
            "imports/confirm.html",
            plan=plan,
            organisation=work.db.get_one(Organisation, plan.organisation_id),
            new=counts[Action.CREATE],
            changed=counts[Action.UPDATE],
            cohorts={"": _("No cohort")} | {key: cohort.name for key, cohort in _cohorts(work, plan).items()},
            cohort=request.form.get("cohort", request.args.get("cohort", "")),
            ways={way: words for way, words in WAYS.items() if can_mail or way is not InvitationMethod.INVITATIONS},
            can_mail=can_mail,
            faults=faults,
        )
