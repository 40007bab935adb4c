"""Builds a Flask application with the configuration that the IdP and the admin pages share."""

from collections.abc import Callable
from datetime import timedelta
from importlib.resources import files
from typing import Any

from flask import Flask, Request
from flask.sessions import SecureCookieSession, SecureCookieSessionInterface
from flask_wtf.csrf import CSRFProtect

from vho.core.runtime import Runtime
from vho.web import appearance, cookies, double_submit, headers, languages, problems, rendering

FORM_BYTES = 2**19


class Application(Flask):
    def log_exception(self, exc_info: object) -> None:
        """Flask would log the URL, which may hold a token. The error page logs the exception instead."""

    def ensure_sync(self, func: Callable[..., Any]) -> Callable[..., Any]:
        """No view or hook is a coroutine, and Flask would inspect each at every request."""
        return func


class FormCookie(SecureCookieSessionInterface):
    """Flask's session cookie, with the CSRF token. The SAML endpoints skip it, since it would slow each sign-on."""

    def open_session(self, app: Flask, request: Request) -> SecureCookieSession | None:
        return self.session_class() if request.path.startswith("/saml/") else super().open_session(app, request)


def build(package: str, runtime: Runtime, *, serves_assets: bool = False) -> Flask:
    """Every POST needs a CSRF token, except at the endpoints passed to `exempt`."""
    settings = runtime.settings
    app = Application(package, static_folder=str(files("vho.web") / "static") if serves_assets else None)
    # Base64 and percent-encoding together make a message at most four times as long.
    body_bytes = max(FORM_BYTES, 4 * (settings.limits.message_size + settings.limits.relay_state_size))
    app.config.update(
        SECRET_KEY=runtime.secret.key(f"cookie of {package}"),
        SESSION_COOKIE_NAME=cookies.full_name(settings, f"{package.partition('.')[0]}-forms"),
        SESSION_COOKIE_PATH="/",
        SESSION_COOKIE_SECURE=settings.is_https,
        SESSION_COOKIE_SAMESITE="Lax",
        MAX_CONTENT_LENGTH=body_bytes,
        MAX_FORM_MEMORY_SIZE=body_bytes,
        SEND_FILE_MAX_AGE_DEFAULT=timedelta(days=7),
        # A form left open overnight still works; browsers may withhold the Referer.
        WTF_CSRF_TIME_LIMIT=None,
        WTF_CSRF_SSL_STRICT=False,
    )
    app.session_interface = FormCookie()
    app.url_map.strict_slashes = False
    app.extensions["runtime"] = runtime
    own_assets = appearance.load(runtime)
    if serves_assets and own_assets:
        appearance.serve(app, own_assets)
    rendering.prepare(app, settings, own_assets)
    app.before_request(languages.choose)
    CSRFProtect(app)
    app.before_request(double_submit.identify)
    app.after_request(headers.protect)
    problems.handle_in(app)
    return app


def exempt(app: Flask, endpoint: str) -> None:
    """Turns off CSRF protection where other sites post SAML messages. Such a view gets no cookie, and sets none."""
    app.extensions["csrf"].exempt(app.view_functions[endpoint])
