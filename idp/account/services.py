"""The history of attribute releases to services, and withdrawing consent."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _
from vho.protocols.saml import services
from vho.signon.release import consents, history
from vho.web import current, notices
from vho.web.forms import ButtonField, Form

pages = Blueprint("services", __name__, url_prefix="/account/services")

SIGN_ONS_SHOWN = 20


class WithdrawForm(Form):
    service = ButtonField()


@pages.get("")
def index() -> str:
    account = gate.session().account
    with current.runtime().reading() as work:
        recipients, latest = (
            history.recipients(work, account),
            history.latest(work, account, SIGN_ONS_SHOWN),
        )
        names = services.names_of(work, {one.service for one in recipients} | {one.service for one in latest})
        return render_template(
            "account/services.html", account=account, recipients=recipients, latest=latest, names=names
        )


@pages.post("")
def withdraw() -> ResponseReturnValue:
    with gate.writing() as (work, session):
        was_given = consents.withdraw(work, session.account, WithdrawForm().service.data)
    if was_given:
        notices.say(_("Your consent is withdrawn. We will ask you before that service gets anything more."))
    return redirect(url_for(".index"), 303)
