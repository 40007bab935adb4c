"""An organisation's LDAP directories. The operator sets them up; its managers watch them and start runs."""

from flask import Blueprint, render_template
from sqlalchemy import select

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from admin.web.directories import edit, sync
from admin.web.directories import results as directory_results
from vho.core.actors import Right
from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.people.directories.presets import PRESETS
from vho.provisioning.directory import results
from vho.provisioning.plans.plans import Plan, PlanState

pages = Blueprint("directories", __name__, url_prefix="/admin")
for topic in (edit, sync, directory_results):
    pages.register_blueprint(topic.pages)


@pages.get("/organisations/<slug>/directories")
def index(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        own = [one for one in directories.visible(work) if one.organisation_id == organisation.id]
        return render_template(
            "directories/index.html",
            organisation=organisation,
            directories=own,
            stale=[one for one in own if directories.is_too_old(one.synced_at, work.now)],
            counts=directories.head_counts(work),
            troubled=[one for one in own if any(_troubles(work, one).values())],
            is_operator=work.actor.is_operator,
        )


@pages.get("/directories/<int:directory_id>")
def show(directory_id: int) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        # A run is kept for longer than its plan.
        plans = select(Plan.id).where(Plan.directory_id == directory.id, Plan.state != PlanState.UNFINISHED)
        return render_template(
            "directories/show.html",
            directory=directory,
            preset=PRESETS[directory.preset],
            runs=directories.runs(work, directory),
            plans=set(work.execute(plans).scalars()),
            people=directories.head_counts(work).get(directory.id, 0),
            is_stale=directories.is_too_old(directory.synced_at, work.now),
            good_until=directory.synced_at and directory.synced_at + directories.LONGEST_UNSYNCED,
            labels=edit.LABELS,
            outcomes=SyncOutcome,
            troubles=_troubles(work, directory),
            is_operator=work.actor.is_operator,
        )


def _troubles(work: Work, directory: Directory) -> dict[str, int]:
    run = results.last_done(work, directory)
    return {
        "dropped": dropped_values.counts(work).get(directories.source_key(directory), 0),
        "unapplied": results.unapplied_count(run) if run else 0,
        "unfilled": sum(tie.needs_choice for tie in group_links.of_directory(work, directory)),
    }
