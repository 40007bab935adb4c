"""The Single Logout endpoint, and the steps that lead the browser from service to service."""

import logging
from collections.abc import Callable, Mapping
from functools import partial

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.saml import sso
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.federation.saml_config import saml_rules
from vho.protocols.saml.logout import front_channel, state
from vho.saml import bindings
from vho.saml.messages import Outbound
from vho.signon import sessions
from vho.web import current, headers, visits
from vho.web.problems import NextStep, Problem, show

log = logging.getLogger("vho.logout")
pages = Blueprint("logout", __name__, url_prefix="/saml/slo")


@pages.get("")
def receive() -> ResponseReturnValue:
    visits.end()
    return _handle(partial(bindings.read_redirect, request.query_string), request.args, session_cookie.cookie())


@pages.post("")
def receive_by_post() -> ResponseReturnValue:
    """A cross-site POST comes without our SameSite cookies, so the logout continues with a GET."""
    form = sso.form_as_sent()
    return _handle(partial(bindings.read_post, form), form, None)


def _handle(
    read: Callable[..., bindings.Inbound], fields: Mapping[str, str], cookie: str | None
) -> ResponseReturnValue:
    runtime, rules = current.runtime(), saml_rules(current.runtime().settings)
    if bindings.RESPONSE in fields:
        try:
            front_channel.take_response(runtime, read(rules=rules, field=bindings.RESPONSE))
        except Refusal as refusal:  # The logout must still continue to the other services.
            log.warning("A LogoutResponse was ignored: %r", str(refusal))
        return redirect(url_for(".go_on", after="visit"), 303)
    try:
        inbound = read(rules=rules)
        g.service_id = inbound.issuer
        outcome = front_channel.receive(runtime, current.visitor(), inbound, cookie)
    except Refusal as refusal:
        advice = _("We could not accept the service’s request, so it changed nothing. You may still be signed in.")
        way = NextStep(_("Sign out"), url_for("account.signed_out"))
        title, service = _("This sign-out request did not work"), g.get("service_id")
        return show(Problem(400, title, advice, way, str(refusal)[:1000], service=service))
    return redirect(url_for(".carry_on", ticket=outcome), 303) if isinstance(outcome, str) else _send(outcome)


@pages.get("/<ticket>")
def carry_on(ticket: str) -> ResponseReturnValue:
    visits.end()
    return _send(front_channel.resume(current.runtime(), ticket, session_cookie.cookie()))


@pages.get("/next")
def go_on() -> ResponseReturnValue:
    """Redirects add no history entries, so Back from any service returns to our sign-out page."""
    after_visit = "after" in request.args
    return _send(front_channel.next_message(current.runtime(), session_cookie.cookie(), after_visit=after_visit))


def _send(message: Outbound | None) -> ResponseReturnValue:
    if message is None:
        return redirect(url_for("account.signed_out"), 303)
    if not message.fields:
        return redirect(message.url, 303)
    headers.allow_external_forms()
    return render_template("saml/logout_post.html", message=message)


@pages.app_template_global("is_logout_unfinished")
def is_unfinished() -> bool:
    """Back skips a page that had no user interaction, so the earlier pages also link to the unfinished logout."""
    if not session_cookie.cookie():
        return False
    with current.runtime().reading() as work:
        return state.is_unfinished(work, sessions.browser_hash(work, session_cookie.cookie()))
