"""The whole product as one WSGI application. `wsgi:application` serves the instance that VHO_HOME names."""

import os
from collections.abc import Iterable
from functools import cache
from pathlib import Path
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

import admin.web
import idp
from idp import monitoring
from vho import logs
from vho.instance import open_runtime
from vho.runtime import Runtime
from vho.saml.xml import check_libraries
from vho.web.mounting import Site


def build(runtime: Runtime) -> WSGIApplication:
    check_libraries()
    monitor = monitoring.Monitoring(runtime)
    by_prefix: dict[str, WSGIApplication] = {"admin": admin.web.build(runtime), "scim": _scim(runtime)}
    by_prefix |= dict.fromkeys(monitoring.PREFIXES, monitor)
    return Site(runtime.settings, idp.build(runtime), by_prefix, monitor.errors.note)


def _scim(runtime: Runtime) -> WSGIApplication:
    """Built at its first request, so that a worker that serves none never loads the library."""

    @cache
    def built() -> WSGIApplication:
        from admin import scim

        return scim.build(runtime)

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
