"""A directory's sync results: the values that were dropped, and the links between its groups and ours."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.common.fields import as_number
from admin.web.imports import wording
from vho.core.i18n import _
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.provisioning.directory import runs
from vho.web import notices
from vho.web.forms import Form, SelectField

pages = Blueprint("results", __name__, url_prefix="/directories/<int:directory_id>")


class GroupLinkForm(Form):
    group = SelectField(_("The group here"))
    key = SelectField(_("The group in the directory"))


@pages.get("/dropped")
def dropped(directory_id: int) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        source = directories.source_key(directory)
        page = paging.of(dropped_values.counts(work).get(source, 0))
        rows = dropped_values.of_source(work, source, offset=page.offset, limit=page.limit)
        return render_template("directories/dropped.html", directory=directory, rows=rows, paging=page, wording=wording)


@pages.route("/groups", methods=["GET", "POST"])
def groups(directory_id: int) -> ResponseReturnValue:
    form = GroupLinkForm()
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                directory = directories.find(work, directory_id)
                group = group_links.choose(work, directory, form.key.data, as_number(form.group.data))
                runs.request(work, directory_id)
            notice = _("“{group}” gets its members at the sync, which begins within a minute.", group=group.name)
            return notices.done(notice, ".groups", directory_id=directory_id)
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        links = sorted(group_links.of_directory(work, directory), key=lambda link: not link.needs_choice)
        form.group.choices = {"": "", **{group.id: group.name for group in group_links.unfilled(work, directory)}}
        form.key.choices = {"": "", **{link.key: link.dn for link in links if link.is_present}}
        page = paging.of(len(links))
        shown = links[page.offset :][: page.limit]
        return render_template(
            "directories/groups.html",
            form=form,
            directory=directory,
            links=shown,
            paging=page,
            obstacle=runs.why_not_sync(directory),
        )
