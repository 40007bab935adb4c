"""The whole product as one WSGI application. `wsgi:application` serves the instance that VHO_HOME names."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from admin.web import app as admin_app
from idp import app as idp_app
from idp import monitoring
from vho.core import logs
from vho.core.runtime import Runtime
from vho.operations.instance import open_runtime
from vho.saml.xml import check_libraries
from vho.web.mounting import Site


def build(runtime: Runtime) -> WSGIApplication:
    check_libraries()
    monitor = monitoring.Monitoring(runtime)
    by_prefix: dict[str, WSGIApplication] = {"admin": admin_app.build(runtime), "scim": _scim(runtime)}
    by_prefix |= dict.fromkeys(monitoring.PREFIXES, monitor)
    return Site(runtime.settings, idp_app.build(runtime), by_prefix, monitor.errors.note)


def _scim(runtime: Runtime) -> WSGIApplication:
    """Built at its first request, so that a worker that serves none never loads the library."""

    @cache
    def built() -> WSGIApplication:
        from admin.scim import app as scim_app

        return scim_app.build(runtime)

    def application(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return built()(environ, start_response)

    return application


@cache
def _application() -> WSGIApplication:
    logs.start()
    runtime = open_runtime(Path(os.environ.get("VHO_HOME") or "instance"))
    runtime.engine.dispose()  # The server may fork after this, and a connection must not cross that.
    return build(runtime)


def __getattr__(name: str) -> WSGIApplication:
    """Importing this module opens nothing; asking for `application` does."""
    if name != "application":
        raise AttributeError(name)
    return _application()
