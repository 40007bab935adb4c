"""Marking an account as a test account, and choosing the services that it may use."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate, service_search
from admin.web.people.views import done, managed
from vho.core import stale
from vho.core.i18n import _
from vho.people.lifecycle import test_accounts
from vho.web.forms import CheckboxListField, StampField, StringField

pages = Blueprint("test_accounts", __name__, url_prefix="/admin/people/<username>/test")


class TestAccountForm(service_search.ServicePickerForm):
    version = StampField()
    responsible = StringField(_("Responsible colleague"), _("Their name, and how to reach them."))
    services = CheckboxListField(_("Services that have agreed to it"))


@pages.route("", methods=["GET", "POST"], endpoint="form")
def mark(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
    form = TestAccountForm(
        version=stale.stamp(account.version), responsible=account.test_responsible, services=account.test_services
    )
    if form.is_submitted() and not form.search.pressed:
        with form.catching():
            with gate.writing() as work:
                test_accounts.mark(work, account, form.responsible.data, form.ticked, seen=form.version.data)
            return done(account, _("The test account {username} is saved.", username=account.username))
    with gate.reading() as work:
        return render_template(
            "people/test_accounts/form.html",
            form=form,
            account=account,
            obstacle=test_accounts.why_not_switch(work, account),
            search=service_search.run(work, account.organisation_id, form.q.data, form.ticked),
        )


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
    return done(account, _("{username} is no longer a test account.", username=account.username))
