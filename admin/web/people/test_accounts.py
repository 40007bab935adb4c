"""Marking an account as a test account, and choosing the services that it may use."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, service_search
from admin.web.people.views import managed
from vho.core import stale
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.stale import StaleForm
from vho.people.lifecycle import test_accounts
from vho.web import notices

pages = Blueprint("test_accounts", __name__, url_prefix="/admin/people/<username>/test")


@pages.get("")
def form(username: str) -> str:
    return _form(username, {})


@pages.post("")
def save(username: str) -> ResponseReturnValue:
    version = request.form.get("version", "")
    if "search" in request.form:
        return _form(username, {}, version)
    try:
        with gate.writing() as work:
            account, responsible = managed(work, username), request.form.get("responsible", "")
            test_accounts.mark(work, account, responsible, service_search.ticked(), seen=version)
    except InvalidInput as faulty:
        return _form(username, faulty.faults, version)
    except StaleForm:
        fix = _(
            "Someone else changed this account meanwhile. Check it in another tab, or save again to keep your version."
        )
        return _form(username, {"content": fix})
    notices.say(_("The test account {username} is saved.", username=account.username))
    return redirect(url_for("people.person", username=account.username), 303)


@pages.get("/remove")
def confirm_unmarking(username: str) -> str:
    with gate.reading() as work:
        account = managed(work, username)
        obstacle = test_accounts.why_not_switch(work, account) if account.is_test else _("This is not a test account.")
    return render_template("people/test_accounts/unmark.html", account=account, obstacle=obstacle)


@pages.post("/remove")
def unmark(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        account = managed(work, username)
        test_accounts.unmark(work, account)
    notices.say(_("{username} is no longer a test account.", username=account.username))
    return redirect(url_for("people.person", username=account.username), 303)


def _form(username: str, faults: Mapping[str, Phrase], version: str | None = None) -> str:
    with gate.reading() as work:
        account = managed(work, username)
        chosen = service_search.ticked() if request.method == "POST" else account.test_services
        return render_template(
            "people/test_accounts/form.html",
            account=account,
            version=stale.stamp(account.version) if version is None else version,
            obstacle=test_accounts.why_not_switch(work, account),
            search=service_search.run(work, account.organisation_id, service_search.typed("q"), chosen),
            faults=faults,
        )
