"""What guests and services meet: the SAML endpoints, sign-in, consent, activation and the account pages."""

from flask import Flask, Response, request

from idp import (
    about,
    account,
    activation,
    bookmarks,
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
from vho.web import application


def build(runtime: Runtime) -> Flask:
    app = application.build(__name__, runtime, serves_assets=True)
    for_guests = (about, account, activation, hosts, letter, recovery, renewal, service_errors, sign_in)
    for topic in (*for_guests, bookmarks, logout, saml, soap):
        app.register_blueprint(topic.pages)
    for endpoint in ("saml.single_sign_on_by_post", "logout.receive_by_post", "soap.answer"):
        application.exempt(app, endpoint)
    app.before_request(_leave_sign_ins_alone)
    refused.handle_in(app)
    return app


def _leave_sign_ins_alone() -> Response | None:
    """Flask runs a GET's view for HEAD too, which here would spend a sign-in and deliver nothing."""
    is_a_step = request.endpoint in ("saml.single_sign_on", "bookmarks.sign_on", "sign_in.page")
    return Response() if is_a_step and request.method == "HEAD" else None
