"""Extending, ending, suspending, resuming and deleting an account."""

from collections.abc import Callable
from dataclasses import replace
from datetime import timedelta

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import done, managed
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.authentication import directory_status
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.web import current, notices
from vho.web.forms import Form, StringField

pages = Blueprint("status", __name__, url_prefix="/admin/people/<username>")


class ExtensionForm(Form):
    expires = StringField(_("New last day"), type="date")


@pages.route("/extend", methods=["GET", "POST"])
def extension_form(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        organisation = organisations.find(work, account.organisation_slug)
    form = ExtensionForm(expires=max(account.expires_on, organisations.default_end(organisation, work.today)))
    if form.is_submitted():
        with form.catching(on="expires"):  # Whatever is wrong, another date is the remedy.
            with gate.writing() as work:
                account = lifecycle.extend(work, managed(work, username), form.expires.data)
            return done(account, _("The last day of {username} is saved.", username=account.username))
    latest = organisations.latest_end(organisation, work.today)
    return render_template("people/extend.html", form=form, account=account, latest=latest)


@pages.get("/end")
def confirm_end(username: str) -> str:
    with gate.reading() as work:
        account = managed(work, username)
        ended = replace(account, expires_on=min(account.expires_on, work.today - timedelta(days=1)))
        return render_template("people/end.html", account=account, erasure_day=lifecycle.erasure_day(work, ended))


@pages.post("/end")
def end(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.end, username)
    return done(account, _("The account {username} has ended.", username=account.username))


@pages.get("/suspend")
def confirm_suspension(username: str) -> str:
    return _confirmation("people/suspend.html", username)


@pages.post("/suspend")
def suspend(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.suspend, username)
    return done(account, _("The account {username} is suspended.", username=account.username))


@pages.get("/resume")
def confirm_resumption(username: str) -> str:
    return _confirmation("people/resume.html", username)


@pages.post("/resume")
def resume(username: str) -> ResponseReturnValue:
    account = directory_status.resume(current.runtime(), gate.actor(), username)
    return done(account, _("The account {username} is no longer suspended.", username=account.username))


@pages.get("/delete")
def confirm_deletion(username: str) -> str:
    return _confirmation("people/delete.html", username)


@pages.post("/delete")
def delete(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.erase, username)
    return notices.done(_("The account {username} is deleted.", username=account.username), "listing.index")


def _confirmation(template: str, username: str) -> str:
    with gate.reading() as work:
        return render_template(template, account=managed(work, username))


def _apply(verb: Callable[[Work, Account], None], username: str) -> Account:
    with gate.writing() as work:
        account = accounts.find(work, username)
        verb(work, account)
    return account
