"""Where the person is signed in, and ending those sessions."""

from flask import Blueprint, abort, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _
from vho.protocols.saml import services
from vho.protocols.saml.logout import back_channel, state
from vho.support import session_list
from vho.web import current, notices
from vho.web.forms import ButtonField, Form, HiddenIntegerField

pages = Blueprint("sessions", __name__, url_prefix="/account/sessions")


class EndForm(Form):
    session = HiddenIntegerField()
    others = ButtonField()


@pages.get("")
def index() -> str:
    session = gate.session()
    with current.runtime().reading() as work:
        live = sorted(session_list.live(work, session.account), key=lambda one: one.id != session.id)
        names = services.names_of(work, {service for one in live for service in one.services})
    return render_template("account/sessions.html", account=session.account, live=live, this=session.id, names=names)


@pages.post("")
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
