"""A confirmed bulk action: its progress, its letters and its report."""

from flask import Blueprint, make_response, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.letters import print_view
from admin.web.listing import origins, wording
from admin.web.listing.origins import Origin
from vho.core.i18n import in_language
from vho.people.activation.letters import PrintRun
from vho.people.bulk import execution, runs
from vho.people.bulk.actions import BulkAction
from vho.web import current, notices

pages = Blueprint("runs", __name__, url_prefix="/bulk/<int:run_id>")

DONE_AT_ONCE = 100
"""A run for more people is left to the job, and watched on the progress page."""
REFRESH_SECONDS = 2


def respond(run_id: int, origin: Origin) -> ResponseReturnValue:
    """To the POST that has started the run."""
    with gate.reading() as work:
        run = runs.find(work, run_id)
        is_short = runs.tally(work, run).waiting <= DONE_AT_ONCE
    if run.action == BulkAction.LETTERS:
        return _letters(run_id, origin)
    if is_short:
        execution.carry_out(current.runtime(), run_id)
    with gate.reading() as work:
        tally = runs.tally(work, run)
    if tally.done < tally.total:
        return _to_its_page(run_id, origin)
    notices.say(wording.of(BulkAction(run.action), tally.done).done)
    return redirect(origin.url(), 303)


@pages.get("")
def show(run_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        run = runs.find(work, run_id)
        tally = runs.tally(work, run)
        page = paging.of(tally.skipped)
        skipped = [] if tally.waiting else runs.skipped(work, run, offset=page.offset, limit=page.limit)
    html = render_template(
        "listing/progress.html" if tally.waiting else "listing/report.html",
        run=run,
        tally=tally,
        words=wording.of(BulkAction(run.action), tally.done),
        skipped=skipped,
        paging=page,
        origin=origins.requested(),
    )
    goes_on = tally.waiting and run.action != BulkAction.LETTERS
    return make_response(html, {"Refresh": str(REFRESH_SECONDS)} if goes_on else {})


@pages.post("/letters")
def print_next(run_id: int) -> ResponseReturnValue:
    return _letters(run_id, origins.requested())


@pages.post("/stop")
def stop(run_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        runs.stop(work, run_id)
    return _to_its_page(run_id, origins.requested())


def _letters(run_id: int, origin: Origin) -> ResponseReturnValue:
    if not (made := execution.print_next(current.runtime(), gate.actor(), run_id)):
        return _to_its_page(run_id, origin)
    with gate.reading() as work:
        run = runs.find(work, run_id)
        tally = runs.tally(work, run)
        skipped = [] if tally.waiting else runs.skipped(work, run)
    return print_view.render(
        PrintRun(made, [(account, in_language(reason, current.language()) or "") for account, reason in skipped]),
        back_url=origin.url(),
        back_label=origin.label,
        tally=tally,
        next_url=url_for("listing.runs.print_next", run_id=run_id, **origin.parameters),
    )


def _to_its_page(run_id: int, origin: Origin) -> ResponseReturnValue:
    return redirect(url_for("listing.runs.show", run_id=run_id, **origin.parameters), 303)
