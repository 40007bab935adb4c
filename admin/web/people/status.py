"""Extending, ending, suspending, resuming and deleting an account."""

from collections.abc import Callable
from dataclasses import replace
from datetime import date, timedelta

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import done, managed
from vho.attributes.syntax import read_date
from vho.core.errors import ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations
from vho.people.authentication import directory_status
from vho.people.credentials import email_verification
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.provisioning.entries import SourceType
from vho.web import current, notices
from vho.web.forms import Form, HiddenField, StringField

pages = Blueprint("status", __name__, url_prefix="/admin/people/<username>")


class ExtensionForm(Form):
    expires = StringField(_("New last day"), type="date")
    agreed = HiddenField()
    """The earlier day that the administrator was asked about."""


@pages.route("/extend", methods=["GET", "POST"])
def extension_form(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        organisation = organisations.find(work, account.organisation_slug)
    form = ExtensionForm(expires=max(account.expires_on, organisations.default_end(organisation, work.today)))
    if form.is_submitted():
        with form.catching(on="expires"):  # Whatever is wrong, another date is the remedy.
            with gate.writing() as work:
                account = accounts.lock_and_reload(work, managed(work, username))
                day = _earlier_day(work, account, form.expires.data)
                if day and form.agreed.data != day.isoformat():
                    return redirect(url_for(".confirm_shortening", username=account.username, expires=day), 303)
                account = lifecycle.extend(work, account, form.expires.data)
            return done(account, _("The last day of {username} is saved.", username=account.username))
    latest = organisations.latest_end(organisation, work.today)
    return render_template("people/extend.html", form=form, account=account, latest=latest)


@pages.get("/shorten")
def confirm_shortening(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        if day := _earlier_day(work, account, request.args.get("expires", "")):
            return render_template("people/shorten.html", account=account, day=day)
    return redirect(url_for(".extension_form", username=account.username), 303)


@pages.get("/end")
def confirm_end(username: str) -> str:
    return _confirmation("people/end.html", lifecycle.end, username)


@pages.post("/end")
def end(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.end, username)
    return done(account, _("The account {username} has ended.", username=account.username))


@pages.get("/suspend")
def confirm_suspension(username: str) -> str:
    return _confirmation("people/suspend.html", lifecycle.suspend, username)


@pages.post("/suspend")
def suspend(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.suspend, username)
    return done(account, _("The account {username} is suspended.", username=account.username))


@pages.get("/resume")
def confirm_resumption(username: str) -> str:
    return _confirmation("people/resume.html", lifecycle.resume, username)


@pages.post("/resume")
def resume(username: str) -> ResponseReturnValue:
    account = directory_status.resume(current.runtime(), gate.actor(), username)
    return done(account, _("The account {username} is no longer suspended.", username=account.username))


@pages.get("/delete")
def confirm_deletion(username: str) -> str:
    return _confirmation("people/delete.html", lifecycle.erase, username)


@pages.post("/delete")
def delete(username: str) -> ResponseReturnValue:
    account = _apply(lifecycle.erase, username)
    return notices.done(_("The account {username} is deleted.", username=account.username), "listing.index")


def _earlier_day(work: Work, account: Account, typed: str) -> date | None:
    """The typed day, if it would shorten the account. One that the verb refuses needs no question."""
    day = ValidationErrors().cleaned("expires", read_date, typed)
    return day if day and max(work.today, account.starts_on or work.today) <= day < account.expires_on else None


def _confirmation(template: str, verb: Callable[[Work, Account], None], username: str) -> str:
    with gate.reading() as work:
        account = managed(work, username)
    outlook = gate.rehearse(lambda work: verb(work, account))
    with gate.reading() as work:
        ended = replace(account, expires_on=min(account.expires_on, work.today - timedelta(days=1)))
        return render_template(
            template,
            account=account,
            outlook=outlook,
            today=work.today,
            invitation=invitations.of(work, account),
            pending_address=email_verification.pending_address(work, account),
            is_provisioned=SourceType.SCIM in external_ids.of(work, account),
            erasure_day=lifecycle.erasure_day(work, account),
            erasure_day_if_ended=lifecycle.erasure_day(work, ended),
        )


def _apply(verb: Callable[[Work, Account], None], username: str) -> Account:
    with gate.writing() as work:
        account = accounts.find(work, username)
        verb(work, account)
    return account
