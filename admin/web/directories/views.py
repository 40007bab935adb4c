"""The list of an organisation's LDAP directories, and one directory's status page."""

from flask import Blueprint, render_template
from sqlalchemy import select

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from admin.web.directories import edit, results, sync
from vho.core.actors import Right
from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome
from vho.models.imports import Plan
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.people.directories.config import DirectoryConfig
from vho.people.directories.presets import PRESETS
from vho.provisioning.directory import runs
from vho.provisioning.directory.results import last_done, unapplied_count
from vho.provisioning.plans.plans import PlanState

pages = Blueprint("directories", __name__, url_prefix="/admin")
for topic in (edit, sync, results):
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
            with_problems=[one for one in own if any(_problems(work, one).values())],
        )


@pages.get("/directories/<int:directory_id>")
def show(directory_id: int) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        # A sync run is kept for longer than its plan, so not every run links to one.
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
            labels={field.name: field.label.text for field in edit.DirectoryForm(DirectoryConfig())},
            obstacle=runs.why_not_sync(directory),
            outcomes=SyncOutcome,
            problems=_problems(work, directory),
        )


def _problems(work: Work, directory: Directory) -> dict[str, int]:
    run = last_done(work, directory)
    return {
        "dropped": dropped_values.counts(work).get(directories.source_key(directory), 0),
        "unapplied": unapplied_count(run) if run else 0,
        "unfilled": sum(link.needs_choice for link in group_links.of_directory(work, directory)),
    }
