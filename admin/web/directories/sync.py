"""The actions that contact a directory: the connection test, the dry run and the sync."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core.i18n import _
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.people.directories import directories
from vho.provisioning.directory import runs
from vho.web import current, double_submit, notices
from vho.web.forms import Form, HiddenIntegerField

pages = Blueprint("sync", __name__, url_prefix="/directories/<int:directory_id>")


class AcceptanceForm(Form):
    run = HiddenIntegerField()


@pages.post("/test")
def test(directory_id: int) -> str:
    from vho.provisioning.directory import connection_test

    double_submit.mark_read_only()
    directory = _found(directory_id)
    try:
        probe = connection_test.probe(current.runtime(), gate.actor(), directory_id)
    except DirectoryError as error:
        return render_template("directories/unread.html", directory=directory, cause=error.reason)
    return render_template("directories/tested.html", directory=directory, probe=probe)


@pages.post("/dry-run")
def dry_run(directory_id: int) -> ResponseReturnValue:
    from vho.provisioning.directory import sync as directory_sync

    directory = _found(directory_id)
    try:
        plan_id = directory_sync.dry_run(current.runtime(), gate.actor(), directory_id)
    except DirectoryError as error:
        return render_template("directories/unread.html", directory=directory, cause=error.reason)
    return redirect(url_for("imports.plan", plan_id=plan_id), 303)


@pages.post("/sync")
def sync(directory_id: int) -> ResponseReturnValue:
    return _request(directory_id, None)


@pages.get("/accept")
def confirm_acceptance(directory_id: int) -> str:
    with gate.reading() as work:
        directory = directories.find(work, directory_id)
        run, obstacle = runs.acceptable(work, directory), runs.why_not_sync(directory)
        return render_template("directories/accept.html", directory=directory, run=run, obstacle=obstacle)


@pages.post("/accept")
def accept(directory_id: int) -> ResponseReturnValue:
    return _request(directory_id, AcceptanceForm().run.data or 0)


def _request(directory_id: int, accepted: int | None) -> ResponseReturnValue:
    with gate.writing() as work:
        runs.request(work, directory_id, accept=accepted)
    return notices.done(_("The sync begins within a minute."), "directories.show", directory_id=directory_id)


def _found(directory_id: int) -> Directory:
    with gate.reading() as work:
        return directories.find(work, directory_id)
