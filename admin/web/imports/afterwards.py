"""Printing letters for, or withdrawing, the people of an import who have not activated."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.listing import bulk
from admin.web.listing.origins import Origin
from vho.core.i18n import ngettext
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.bulk.runs import MOST_AT_ONCE
from vho.provisioning.plans import apply, plans
from vho.web import current, notices

pages = Blueprint("afterwards", __name__, url_prefix="/<int:plan_id>")


@pages.route("/letters", methods=["GET", "POST"], endpoint="letters")
def print_letters(plan_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        plan = plans.find_import(work, plan_id)
    return bulk.respond(
        BulkRequest(BulkAction.LETTERS),
        lambda work: apply.unactivated(work, plan, with_known=True, limit=MOST_AT_ONCE + 1),
        Origin(f"import-{plan_id}", {}),
    )


@pages.get("/withdraw")
def confirm_withdrawal(plan_id: int) -> str:
    with gate.reading() as work:
        plan = plans.find_import(work, plan_id)
        page = paging.of(apply.unactivated_count(work, plan))
        people = apply.unactivated(work, plan, offset=page.offset, limit=page.limit)
    return render_template("imports/withdraw.html", plan=plan, people=people, paging=page)


@pages.post("/withdraw")
def withdraw(plan_id: int) -> ResponseReturnValue:
    count = apply.withdraw(current.runtime(), gate.actor(), plan_id)
    notice = ngettext("{count} person is withdrawn.", "{count} people are withdrawn.", count)
    return notices.done(notice, "imports.plan", plan_id=plan_id)
