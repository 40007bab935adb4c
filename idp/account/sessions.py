"""Where the person is signed in, and ending those sessions."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _
from vho.protocols.saml import services
from vho.protocols.saml.logout import back_channel
from vho.protocols.saml.logout import state as logout_state
from vho.support import session_list
from vho.web import current, notices

pages = Blueprint("sessions", __name__, url_prefix="/account/sessions")


@pages.get("")
def index() -> str:
    session = gate.session()
    with current.runtime().reading() as work:
        live = sorted(session_list.live(work, session.account), key=lambda one: one.id != session.id)
        names = services.names_of(work, {service for one in live for service in one.services})
    return render_template("account/sessions.html", account=session.account, live=live, this=session.id, names=names)


@pages.post("")
def end() -> ResponseReturnValue:
    only = request.form.get("session", type=int)
    if only is None and "others" not in request.form:
        abort(400)
    with gate.writing() as (work, session):
        ticket = session_list.end_others(work, session, only)
    back_channel.tell(current.runtime(), ticket)
    notices.say(_("Your other sessions have ended.") if only is None else _("That session has ended."))
    with current.runtime().reading() as work:
        logout = logout_state.by_ticket(work, ticket)
    if logout and not logout.is_complete:
        notices.say(_("Some services could not be signed out from here, and may stay open in that browser."))
    return redirect(url_for(".index"), 303)
