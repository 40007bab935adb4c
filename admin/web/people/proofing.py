"""Recording and withdrawing identity proofing, and the assurance that follows from it."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import managed
from vho.attributes.assurance import AssuranceLevel
from vho.core import stale
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.accounts import accounts
from vho.people.assurance import claims, proofing
from vho.people.roles import roles
from vho.web import notices
from vho.web.forms import BooleanField, Form, RadioField, StampField, StringField

pages = Blueprint("proofing", __name__, url_prefix="/admin/people/<username>/identity")


class ProofingForm(Form):
    version = StampField()
    method = RadioField(_("How they were checked"))
    note = StringField(
        _("What was checked"),
        _("Such as “Austrian passport”. Leave out the document’s number. The person can read this."),
    )
    checked = BooleanField(_("These details are theirs, and they showed me that they can sign in to this account"))


@pages.get("", endpoint="form")
def show(username: str) -> str:
    return _page(username, ProofingForm())


@pages.post("")
def record(username: str) -> ResponseReturnValue:
    form = ProofingForm()
    with form.catching():
        with gate.writing() as work:
            account, method, note = accounts.find(work, username), form.method.data, form.note.data
            proofing.record(work, account, method, note, owns_account=form.checked.data, seen=form.version.data)
        return notices.done(_("The identity check is recorded."), ".form", username=account.username)
    form.checked.data &= not form.checked.error
    return _page(username, form)


@pages.get("/withdraw")
def confirm_withdrawal(username: str) -> str:
    with gate.reading() as work:
        account = managed(work, username)
    return render_template("people/proofing/withdraw.html", account=account)


@pages.post("/withdraw")
def withdraw(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        proofing.withdraw(work, account := accounts.find(work, username))
    return notices.done(_("The identity check is withdrawn."), ".form", username=account.username)


def _page(username: str, form: ProofingForm) -> str:
    with gate.reading() as work:
        account = accounts.find(work, username)
        form.version.data = stale.stamp(account.version)
        form.method.choices = {method: method.label for method in proofing.methods_for(account)}
        return render_template(
            "people/proofing/form.html",
            account=account,
            name=proofing.full_name(account),
            recorded=account.proofing_method and proofing.Method(account.proofing_method),
            level=proofing.recorded_level(account),
            limit=AssuranceLevel(account.organisation_highest_proofing),
            claims=claims.values(account, work.now),
            may_change=roles.may_act_on(work, account, Right.MANAGE_PEOPLE),
            obstacle=proofing.why_not_record(work, account),
            form=form,
        )
