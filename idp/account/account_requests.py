"""Asking the organisation for an extension or for deletion, and reading its answer."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.lifecycle import account_requests
from vho.people.lifecycle.account_requests import RequestType
from vho.web import current, notices

pages = Blueprint("wishes", __name__, url_prefix="/account/request")


@pages.get("")
def index() -> str:
    return _page("wishes", {})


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
    if request.method != "POST":
        return _page(kind, {})
    until, note = request.form.get("expires", ""), request.form.get("note", "")
    try:
        with gate.writing() as (work, session):
            account_requests.ask(work, session.account, kind, until=until, note=note)
    except InvalidInput as faulty:
        return _page(kind, faulty.faults)
    notices.say(_("Your request is sent."))
    return redirect(url_for(".index"), 303)


def _page(name: str, faults: Mapping[str, Phrase]) -> str:
    account = gate.session().account
    with current.runtime().reading() as work:
        return render_template(
            f"account/{name}.html",
            account=account,
            wish=account_requests.last_of(work, account),
            is_open=account_requests.open_of(work, account) is not None,
            in_words=account_requests.in_words,
            latest=account_requests.latest_day(work, account),
            faults=faults,
        )
