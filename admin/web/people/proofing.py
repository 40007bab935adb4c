"""A person's identity check, and what services are told because of it."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.attributes.assurance import AssuranceLevel
from vho.core import stale
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.accounts import accounts
from vho.people.assurance import claims as assurance_claims
from vho.people.assurance import proofing
from vho.web import notices

pages = Blueprint("proofing", __name__, url_prefix="/admin/people/<username>/identity")


@pages.get("")
def form(username: str) -> str:
    return _form(username, {})


@pages.post("")
def record(username: str) -> ResponseReturnValue:
    typed = request.form
    try:
        with gate.writing() as work:
            account, version = accounts.find(work, username), typed.get("version", "")
            proofing.record(
                work,
                account,
                typed.get("method", ""),
                typed.get("note", ""),
                seen=version,
                owns_account=bool(typed.get("checked")),
            )
    except InvalidInput as faulty:
        return _form(username, faulty.faults)
    return _done(account.username, _("The identity check is recorded."))


@pages.get("/withdraw")
def confirm_withdrawal(username: str) -> str:
    with gate.reading() as work:
        proofing.require_right(work, account := accounts.find(work, username))
    return render_template("people/proofing/withdraw.html", account=account)


@pages.post("/withdraw")
def withdraw(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        proofing.withdraw(work, account := accounts.find(work, username))
    return _done(account.username, _("The identity check is withdrawn."))


def _done(username: str, news: Phrase) -> ResponseReturnValue:
    notices.say(news)
    return redirect(url_for("proofing.form", username=username), 303)


def _form(username: str, faults: Mapping[str, Phrase | str]) -> str:
    with gate.reading() as work:
        account = accounts.find(work, username)
        return render_template(
            "people/proofing/form.html",
            account=account,
            version=stale.stamp(account.version),
            name=proofing.full_name(account),
            recorded=account.proofing_method and proofing.Method(account.proofing_method),
            level=proofing.recorded_level(account),
            limit=AssuranceLevel(account.organisation_highest_proofing),
            claims=assurance_claims.values(account, work.now),
            may_change=proofing.may_change(work, account),
            obstacle=proofing.why_not_record(work, account),
            methods={method.value: method.label for method in proofing.methods_for(account)},
            faults=faults,
        )
