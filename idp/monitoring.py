"""The endpoints /healthz, /readyz and /metrics. They answer in plain text, and set no cookie."""

import hmac
import ipaddress
import logging
from collections.abc import Iterable
from wsgiref.types import StartResponse, WSGIEnvironment

from werkzeug import Request, Response

from vho.core.actors import JOB
from vho.core.db import storage
from vho.core.runtime import Runtime
from vho.operations.monitoring.counters import ServerErrors
from vho.operations.monitoring.readiness import Readiness

log = logging.getLogger(__name__)

PREFIXES = ("healthz", "readyz", "metrics")
HEADERS = {"Cache-Control": "no-store", "X-Content-Type-Options": "nosniff"}
FORWARDING = ("X-Forwarded-For", "Forwarded", "X-Real-IP", "Via")


class Monitoring:
    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self.readiness, self.errors = Readiness(runtime), ServerErrors(runtime)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return self._answer(Request(environ))(environ, start_response)

    def _answer(self, request: Request) -> Response:
        name = request.path.strip("/")
        if name not in PREFIXES:
            return _plain(404, "There is nothing at this address.")
        if request.method not in ("GET", "HEAD"):
            return _plain(405, "Use GET.", {"Allow": "GET, HEAD"})
        if name == "metrics":
            return self._refusal(request) or self._metrics()
        cause = self.readiness.failure() if name == "readyz" else None
        return _plain(503, cause) if cause else _plain(200, "ok")

    def _refusal(self, request: Request) -> Response | None:
        token, networks = self.runtime.settings.monitoring.token, self.runtime.settings.monitoring.networks
        if not (token or networks):
            return _plain(403, "The metrics are closed. Set monitoring.token or monitoring.networks.")
        caller = ipaddress.ip_address(request.remote_addr) if request.remote_addr else None
        if networks and not (caller and any(caller in network for network in networks)):
            return _plain(403, "Your address is not in monitoring.networks.")
        if token:
            scheme, _space, given = request.headers.get("Authorization", "").partition(" ")
            is_right = hmac.compare_digest(given.strip().encode(errors="replace"), token.get_secret_value().encode())
            if not (is_right and scheme.lower() == "bearer"):
                return _plain(401, "Send monitoring.token as a bearer token.", {"WWW-Authenticate": "Bearer"})
            return None
        # Behind a proxy the address is unreliable: it is either the proxy's own, or from a header that may be forged.
        proxies = self.runtime.settings.server.trusted_proxies
        may_be_proxy = caller is None or caller.is_loopback or any(caller in network for network in proxies)
        if may_be_proxy or any(header in request.headers for header in FORWARDING):
            return _plain(403, "From this machine or through a proxy, an address proves nothing. Set monitoring.token.")
        return None

    def _metrics(self) -> Response:
        from prometheus_client import CONTENT_TYPE_PLAIN_0_0_4

        from vho.operations.jobs.schedule import JOBS
        from vho.operations.monitoring import metrics

        text = None
        if self.readiness.failure() is None:
            self.errors.store()
            try:
                with self.runtime.reading(JOB) as work:
                    text = metrics.of_instance(work, [job.name for job in JOBS])
            except storage.OUTAGES as error:
                log.warning("Cannot read the metrics: %s", storage.cause_of(error))
        return Response(text or metrics.without_database(), 200, HEADERS, content_type=CONTENT_TYPE_PLAIN_0_0_4)


def _plain(status: int, text: str, headers: dict[str, str] | None = None) -> Response:
    return Response(f"{text}\n", status, HEADERS | (headers or {}))
