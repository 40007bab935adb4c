"""The list of people."""

from flask import Blueprint, render_template

from admin.web.common import gate
from admin.web.common.navigation import holds_anywhere
from admin.web.listing import bulk, export, runs, table, wording
from vho.core.actors import Right
from vho.people.bulk import runs as stored_runs
from vho.people.bulk.actions import BulkAction
from vho.people.listing import listing
from vho.people.listing.listing import PeopleQuery

# Only the list is under /people, where any further word could be someone's username.
pages = Blueprint("listing", __name__, url_prefix="/admin")
for topic in (bulk, runs, export):
    pages.register_blueprint(topic.pages)

RUNS_SHOWN = 5


@pages.get("/people")
def index() -> str:
    with gate.reading() as work:
        listed = table.of(work)
        is_empty = not (listed.rows or listed.filters.errors or listing.people(work, PeopleQuery(), limit=1))
        latest = stored_runs.own_latest(work, limit=RUNS_SHOWN)
    return render_template(
        "listing/index.html",
        listed=listed,
        form=listed.filters,
        is_empty=is_empty,
        runs=[(run, wording.of(BulkAction(run.action), run.done)) for run in latest],
        may_register=holds_anywhere(Right.MANAGE_PEOPLE),
    )
