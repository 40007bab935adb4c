"""Where the account is used: its sessions and the releases to services, which the person can end and withdraw."""

from flask import Blueprint, abort, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _
from vho.protocols.saml import services
from vho.protocols.saml.logout import back_channel, state
from vho.signon.release import consents, history
from vho.support import session_list
from vho.web import current, notices
from vho.web.forms import ButtonField, Form, HiddenIntegerField

session_pages = Blueprint("sessions", __name__, url_prefix="/account/sessions")
service_pages = Blueprint("services", __name__, url_prefix="/account/services")

SIGN_ONS_SHOWN = 20


class EndForm(Form):
    session = HiddenIntegerField()
    others = ButtonField()


@session_pages.get("", endpoint="index")
def list_sessions() -> str:
    session = gate.session()
    with current.runtime().reading() as work:
        live = sorted(session_list.live(work, session.account), key=lambda one: one.id != session.id)
        names = services.names_of(work, {service for one in live for service in one.services})
    return render_template("account/sessions.html", account=session.account, live=live, this=session.id, names=names)


@session_pages.post("")
def end() -> ResponseReturnValue:
    form = EndForm()
    only = form.session.data
    if only is None and not form.others.pressed:
        abort(400)
    with gate.writing() as (work, session):
        ticket = session_list.end_others(work, session, only)
    back_channel.notify(current.runtime(), ticket)
    notices.say(_("Your other sessions have ended.") if only is None else _("That session has ended."))
    with current.runtime().reading() as work:
        logout = state.by_ticket(work, ticket)
    if logout and not logout.is_complete:
        notices.say(_("Some services could not be signed out from here, and may stay open in that browser."))
    return redirect(url_for(".index"), 303)


class WithdrawForm(Form):
    service = ButtonField()


@service_pages.get("", endpoint="index")
def list_services() -> str:
    account = gate.session().account
    with current.runtime().reading() as work:
        recipients, latest = history.recipients(work, account), history.latest(work, account, SIGN_ONS_SHOWN)
        names = services.names_of(work, {one.service for one in recipients} | {one.service for one in latest})
        return render_template(
            "account/services.html", account=account, recipients=recipients, latest=latest, names=names
        )


@service_pages.post("")
def withdraw() -> ResponseReturnValue:
    with gate.writing() as (work, session):
        was_given = consents.withdraw(work, session, WithdrawForm().service.data)
    if was_given:
        notices.say(_("Your consent is withdrawn. We will ask you before that service gets anything more."))
    return redirect(url_for(".index"), 303)
