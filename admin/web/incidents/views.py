"""The incident pages: finding the person behind a security report, and holding or releasing the account."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core.i18n import _
from vho.people.accounts import accounts
from vho.support.audit_log import entries
from vho.support.incidents import cases, holds, tracing
from vho.web import current, notices
from vho.web.forms import Form, StringField

pages = Blueprint("incidents", __name__, url_prefix="/admin/incidents")


class LookUpForm(Form):
    identifier = StringField(
        _("What the service reported"),
        _("Any identifier, NameID, assertion ID, username or e-mail address. The look-up is recorded."),
        autocomplete="off",
        autocapitalize="none",
        spellcheck="false",
    )


@pages.before_request
def _require_operator() -> None:
    """For the confirmation pages. Each verb checks for itself."""
    gate.actor().require_operator()


@pages.route("", methods=["GET", "POST"])
def index() -> str:
    """The search is a POST: it is audited, and the identifier must stay out of URLs and proxy logs."""
    form, found = LookUpForm(), None
    if form.is_submitted():
        with form.catching():
            found = tracing.look_up(current.runtime(), gate.actor(), form.identifier.data)
    if found and len(found) == 1:
        return _case_page(*found[0])
    with gate.reading() as work:
        return render_template("incidents/index.html", form=form, found=found, held=cases.held(work))


@pages.get("/people/<username>")
def case(username: str) -> str:
    return _case_page(None, tracing.open_case(current.runtime(), gate.actor(), username))


@pages.get("/people/<username>/hold")
def confirm_hold(username: str) -> str:
    with gate.reading() as work:
        account = accounts.find(work, username)
    outlook = gate.rehearse(lambda work: holds.place(work, account))
    return render_template("incidents/hold.html", account=account, outlook=outlook)


@pages.post("/people/<username>/hold")
def hold(username: str) -> ResponseReturnValue:
    holds.hold(current.runtime(), gate.actor(), username)
    notice = _("The account is held. Now warn the services below, and the organisation.")
    return notices.done(notice, ".case", username=username)


@pages.get("/people/<username>/release")
def confirm_release(username: str) -> str:
    with gate.reading() as work:
        account = accounts.find(work, username)
        erasure_day = holds.erasure_day(work, account)
    is_overdue = erasure_day is not None and erasure_day <= work.today
    return render_template("incidents/release.html", account=account, erasure_day=erasure_day, is_overdue=is_overdue)


@pages.post("/people/<username>/release")
def release(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        holds.release(work, accounts.find(work, username))
    return notices.done(_("The hold is released."), ".case", username=username)


def _case_page(match: tracing.Match | None, case: cases.Case) -> str:
    with gate.reading() as work:
        voucher = case.account and entries.actors_in_words(work, [case.account.vouched_by])[case.account.vouched_by]
    return render_template("incidents/case.html", case=case, match=match, voucher=voucher)
