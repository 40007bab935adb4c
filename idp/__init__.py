"""What guests and services meet: the SAML endpoints, sign-in, consent, activation and the account pages."""

from flask import Flask, Response, request

from idp import (
    about,
    account,
    activation,
    bookmarks,
    browser,
    hosts,
    letter,
    logout,
    recovery,
    refused,
    renewal,
    saml,
    service_errors,
    sign_in,
    soap,
)
from vho.runtime import Runtime
from vho.signon import sessions
from vho.web import application
from vho.web.repeats import Repeats


def build(runtime: Runtime) -> Flask:
    app = application.build(__name__, runtime, serves_assets=True)
    for_guests = (about, account, activation, hosts, letter, recovery, renewal, service_errors, sign_in)
    for topic in (*for_guests, bookmarks, logout, saml, soap):
        app.register_blueprint(topic.pages)
    for endpoint in ("saml.single_sign_on_by_post", "logout.receive_by_post", "soap.answer"):
        application.exempt(app, endpoint)
    app.before_request(_leave_sign_ins_alone)
    Repeats(
        cookie=browser.SESSION_COOKIE,
        is_alive=lambda work, token: sessions.progress(work, token) is not None,
        signing_in={"sign_in.answer"},
        stepping={"sign_in.page", "logout.go_on"},
        claiming={"sign_in.page", "sign_in.answer", "letter.redeem", "recovery.ask"},
    ).guard(app)
    refused.handle_in(app)
    return app


def _leave_sign_ins_alone() -> Response | None:
    """Flask runs a GET's view for HEAD too, which here would spend a sign-in and deliver nothing."""
    is_a_step = request.endpoint in ("saml.single_sign_on", "bookmarks.sign_on", "sign_in.page")
    return Response() if is_a_step and request.method == "HEAD" else None
