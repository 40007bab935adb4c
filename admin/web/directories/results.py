"""What came of a directory's entries: the values that were left out, and the groups that it fills."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.imports import wording
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.provisioning.directory import runs
from vho.web import notices

pages = Blueprint("watching", __name__, url_prefix="/directories/<int:directory_id>")


@pages.get("/dropped")
def dropped(directory_id: int) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        source = directories.source_key(directory)
        page = paging.of(dropped_values.counts(work).get(source, 0))
        rows = dropped_values.of_source(work, source, offset=page.offset, limit=page.limit)
        return render_template("directories/dropped.html", directory=directory, rows=rows, paging=page, wording=wording)


@pages.get("/groups")
def groups(directory_id: int) -> str:
    return _groups_page(directory_id, {})


@pages.post("/groups")
def choose(directory_id: int) -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            directory, form = directories.find(work, directory_id), request.form
            group = group_links.choose(work, directory, form.get("key", ""), form.get("group", 0, type=int))
            runs.request(work, directory_id)
    except InvalidInput as faulty:
        return _groups_page(directory_id, faulty.faults)
    notices.say(_("“{group}” gets its members at the sync, which begins within a minute.", group=group.name))
    return redirect(url_for(".groups", directory_id=directory_id), 303)


def _groups_page(directory_id: int, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        ties = sorted(group_links.of_directory(work, directory), key=lambda tie: not tie.needs_choice)
        page = paging.of(len(ties))
        return render_template(
            "directories/groups.html",
            directory=directory,
            ties=ties[page.offset :][: page.limit],
            paging=page,
            theirs={tie.key: tie.dn for tie in ties if tie.is_present},
            ours={str(group.id): group.name for group in group_links.unfilled(work, directory)},
            faults=faults,
        )
