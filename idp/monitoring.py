"""/healthz, /readyz and /metrics. They answer programs, in plain text, and set no cookie."""

from wsgiref.types import WSGIApplication

from werkzeug import Request, Response

from vho.monitoring.readiness import Readiness
from vho.runtime import Runtime


def build(runtime: Runtime) -> dict[str, WSGIApplication]:
    readiness = Readiness(runtime)

    @Request.application
    def application(request: Request) -> Response:
        cause = readiness.obstacle() if request.path == "/readyz" else None
        return Response(f"{cause or 'ok'}\n", 503 if cause else 200, {"Cache-Control": "no-store"})

    return dict.fromkeys(("healthz", "readyz"), application)
