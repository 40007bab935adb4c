"""The admin pages. Each topic is a blueprint; the gate stands before all of them."""

from flask import Flask

from admin.web import editing, gate, links, navigation, notices, people, refused, registration, sign_in, standing
from vho.runtime import Runtime
from vho.web import application


def build(runtime: Runtime) -> Flask:
    app = application.build(__name__, runtime)
    for topic in (sign_in, people, registration, editing, links, standing):
        app.register_blueprint(topic.pages)
    application.exempt(app, "sign_in.consume")
    app.before_request(gate.admit)
    app.jinja_env.globals.update(signed_in=gate.session, sections=navigation.sections, notices=notices.take)
    refused.handle_in(app)
    return app
