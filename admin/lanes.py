"""Keeps callers who send slowly from holding up the others.

Granian has no deadline for a body, and a thread that waits for one cannot be interrupted. So every connection may have
a thread to wait in, and a request takes one of the few lanes into the application only when its body has come.
"""

import io
from collections.abc import Iterable
from queue import SimpleQueue
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from vho.waiting import LANES

SMALL_BODY_BYTES = 128 * 1024
UPLOAD_LANES = 2
"""For larger bodies. The application reads the rest of these, since only it knows how much each page accepts."""


class Lanes:
    def __init__(self, site: WSGIApplication, count: int) -> None:
        self.site = site
        self.ordinary, self.uploads = _free_lanes(count), _free_lanes(UPLOAD_LANES)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        lanes = self.ordinary
        if environ.get("CONTENT_LENGTH") or "HTTP_TRANSFER_ENCODING" in environ:
            beginning = environ["wsgi.input"].read(SMALL_BODY_BYTES)
            if len(beginning) < SMALL_BODY_BYTES:
                environ["wsgi.input"] = io.BytesIO(beginning)
            else:
                environ["wsgi.input"], lanes = _Resumed(beginning, environ["wsgi.input"]), self.uploads
        lanes.get()
        LANES.set(lanes)
        try:
            return self.site(environ, start_response)
        finally:
            lanes.put(None)


def _free_lanes(count: int) -> SimpleQueue[None]:
    """A semaphore, but written in C."""
    lanes: SimpleQueue[None] = SimpleQueue()
    for _ in range(count):
        lanes.put(None)
    return lanes


class _Resumed(io.RawIOBase):
    def __init__(self, beginning: bytes, rest: InputStream) -> None:
        self.beginning, self.rest = io.BytesIO(beginning), rest

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self.beginning.read(len(buffer)) or self.rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
