"""The Flask application for SCIM 2.0. It has no cookies, forms or pages."""

from flask import Flask

from admin.scim import discovery, endpoints, gate, responses
from vho.core.runtime import Runtime
from vho.web import headers
from vho.web.application import Application

BODY_BYTES = 2**20


def build(runtime: Runtime) -> Flask:
    app = Application(__name__, static_folder=None)
    app.config["MAX_CONTENT_LENGTH"] = BODY_BYTES
    app.url_map.strict_slashes = False
    app.url_map.merge_slashes = False
    app.extensions["runtime"] = runtime
    for topic in (discovery, endpoints):
        app.register_blueprint(topic.routes, url_prefix=gate.PATH)
    app.before_request(gate.authenticate)
    app.after_request(headers.protect)
    app.register_error_handler(Exception, responses.failure)
    return app
