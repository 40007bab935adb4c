"""The admin pages. Each topic is a blueprint; the gate stands before all of them."""

from flask import Flask

from admin.web import (
    administrators,
    audit,
    cohorts,
    dashboard,
    diagnosis,
    directories,
    editing,
    factors,
    federation,
    gate,
    groups,
    imports,
    incidents,
    letters,
    links,
    mail,
    moving,
    navigation,
    organisations,
    pairs,
    people,
    proofing,
    refused,
    registration,
    sign_in,
    standing,
    test_accounts,
    tokens,
    wishes,
)
from vho.runtime import Runtime
from vho.signon import admin_sessions
from vho.web import application
from vho.web.repeats import Repeats

TOPICS = (
    sign_in,
    tokens,
    pairs,
    people,
    registration,
    editing,
    links,
    mail,
    standing,
    administrators,
    organisations,
    federation,
    cohorts,
    groups,
    diagnosis,
    moving,
    test_accounts,
    letters,
    wishes,
    incidents,
    audit,
    dashboard,
    factors,
    proofing,
    imports,
    directories,
)


def build(runtime: Runtime) -> Flask:
    app = application.build(__name__, runtime)
    for topic in TOPICS:
        app.register_blueprint(topic.pages)
    application.exempt(app, "sign_in.consume")
    app.before_request(gate.admit)
    Repeats(
        cookie=gate.COOKIE,
        is_alive=lambda work, token: admin_sessions.resume(work, token) is not None,
        stepping={"sign_in.finish"},
        keyed_by={"sign_in.consume": sign_in.BROWSER_COOKIE},
    ).guard(app)
    app.jinja_env.globals.update(signed_in=gate.session, sections=navigation.sections)
    refused.handle_in(app)
    return app
