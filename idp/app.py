"""Builds the IdP application: the SAML endpoints, sign-in, consent, activation and the account pages."""

from flask import Flask, Response, request

from idp import error_pages, session_cookie
from idp.account import views as account
from idp.activation import letter, links, recovery
from idp.public import about, organisations, sponsor_renewal
from idp.saml import error_url, slo, soap, sso, unsolicited
from idp.sign_in import views as sign_in
from vho.core.runtime import Runtime
from vho.signon import sessions
from vho.web import application
from vho.web.double_submit import Repeats


def build(runtime: Runtime) -> Flask:
    app = application.build("idp", runtime, serves_assets=True)
    for_guests = (about, account, links, organisations, letter, recovery, sponsor_renewal, error_url, sign_in)
    for topic in (*for_guests, unsolicited, slo, sso, soap):
        app.register_blueprint(topic.pages)
    for endpoint in ("saml.single_sign_on_by_post", "logout.receive_by_post", "soap.answer"):
        application.exempt(app, endpoint)
    app.before_request(_ignore_head)
    Repeats(
        cookie=session_cookie.SESSION_COOKIE,
        is_alive=lambda work, token: sessions.authentication_state(work, token) is not None,
        signing_in={"sign_in.answer"},
        stepping={"sign_in.page", "logout.go_on"},
        claiming={"sign_in.page", "sign_in.answer", "letter.redeem", "recovery.ask"},
    ).guard(app)
    error_pages.handle_in(app)
    return app


def _ignore_head() -> Response | None:
    """Flask runs a GET view for HEAD too, which would use up the sign-in without delivering the response."""
    is_a_step = request.endpoint in ("saml.single_sign_on", "bookmarks.sign_on", "sign_in.page")
    return Response() if is_a_step and request.method == "HEAD" else None
