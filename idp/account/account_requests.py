"""Asking the organisation for an extension or for deletion, and reading its answer."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _
from vho.people.lifecycle import account_requests
from vho.people.lifecycle.account_requests import RequestType
from vho.web import current, notices
from vho.web.forms import Form, StringField, TextAreaField

pages = Blueprint("account_requests", __name__, url_prefix="/account/request")


class RequestForm(Form):
    expires = StringField(_("Until when do you need it?"), type="date", required="")
    note = TextAreaField()


@pages.get("")
def index() -> str:
    return _page("requests")


@pages.post("")
def withdraw() -> ResponseReturnValue:
    with gate.writing() as (work, session):
        account_requests.withdraw(work, session.account)
    notices.say(_("You have no open request now."))
    return redirect(url_for(".index"), 303)


@pages.route("/extension", methods=["GET", "POST"])
def extension() -> ResponseReturnValue:
    return _ask(RequestType.EXTENSION)


@pages.route("/deletion", methods=["GET", "POST"])
def deletion() -> ResponseReturnValue:
    return _ask(RequestType.DELETION)


def _ask(kind: RequestType) -> ResponseReturnValue:
    form = RequestForm()
    if form.is_submitted():
        with form.catching():
            with gate.writing() as (work, session):
                account_requests.ask(work, session.account, kind, until=form.expires.data, note=form.note.data)
            notices.say(_("Your request is sent."))
            return redirect(url_for(".index"), 303)
    return _page(kind, form)


def _page(name: str, form: RequestForm | None = None) -> str:
    account = gate.session().account
    with current.runtime().reading() as work:
        return render_template(
            f"account/{name}.html",
            account=account,
            last_request=account_requests.last_of(work, account),
            is_open=account_requests.open_of(work, account) is not None,
            in_words=account_requests.describe,
            latest=account_requests.latest_day(work, account),
            form=form,
        )
