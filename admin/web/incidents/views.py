"""The operator's answer to a security report: finding the person, holding the account, and releasing it."""

from collections.abc import Mapping, Sequence

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.audit import history
from admin.web.common import gate
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.accounts import accounts
from vho.support.incidents import cases, holds, tracing
from vho.support.incidents.tracing import Match
from vho.web import current, notices

pages = Blueprint("incidents", __name__, url_prefix="/admin/incidents")


@pages.before_request
def _only_operators() -> None:
    gate.actor().require_operator()


@pages.get("")
def index() -> str:
    return _search_page(None, {})


@pages.post("")
def look_up() -> str:
    """By POST, since it is recorded, and so that the identifier stays out of addresses and proxies' logs."""
    try:
        matches = tracing.look_up(current.runtime(), gate.actor(), request.form.get("identifier", ""))
    except InvalidInput as faulty:
        return _search_page(None, faulty.faults)
    return _case_page(matches[0].username, matches[0]) if len(matches) == 1 else _search_page(matches, {})


@pages.get("/people/<username>")
def case(username: str) -> str:
    return _case_page(username, None)


@pages.get("/people/<username>/hold")
def confirm_hold(username: str) -> str:
    return _confirmation("incidents/hold.html", username)


@pages.post("/people/<username>/hold")
def hold(username: str) -> ResponseReturnValue:
    holds.hold(current.runtime(), gate.actor(), username)
    notices.say(_("The account is held. Now warn the services below, and the organisation."))
    return redirect(url_for(".case", username=username), 303)


@pages.get("/people/<username>/release")
def confirm_release(username: str) -> str:
    return _confirmation("incidents/release.html", username)


@pages.post("/people/<username>/release")
def release(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        holds.release(work, accounts.find(work, username))
    notices.say(_("The hold is released."))
    return redirect(url_for(".case", username=username), 303)


def _search_page(matches: Sequence[Match] | None, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        return render_template("incidents/index.html", matches=matches, held=cases.held(work), faults=faults)


def _case_page(username: str, match: Match | None) -> str:
    with gate.reading() as work:
        found = cases.of(work, username)
        voucher = found.account and history.actor_in_words(found.account.vouched_by)
        return render_template("incidents/case.html", case=found, match=match, voucher=voucher, today=work.today)


def _confirmation(template: str, username: str) -> str:
    with gate.reading() as work:
        return render_template(template, account=accounts.find(work, username))
