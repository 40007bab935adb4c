"""What guests and services meet: the SAML endpoints, sign-in, consent, activation and the account pages."""

from flask import Flask

from idp import about, account, activation, refused, saml, sign_in
from vho.runtime import Runtime
from vho.web import application


def build(runtime: Runtime) -> Flask:
    app = application.build(__name__, runtime, serves_assets=True)
    for topic in (about, account, activation, saml, sign_in):
        app.register_blueprint(topic.pages)
    application.exempt(app, "saml.single_sign_on_by_post")
    refused.handle_in(app)
    return app
