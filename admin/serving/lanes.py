"""Keeps callers who send slowly, and bursts of passwords, from holding up the others.

Granian has no deadline for a body, and a thread that waits for one cannot be interrupted. So every connection may have
a thread to wait in, and a request takes one of the few lanes into the application only when its body has come.
Forms with a password have lanes of their own, so that those who are signed in never queue behind a hash.
"""

import io
from collections.abc import Iterable
from threading import Semaphore
from urllib.parse import unquote_to_bytes
from wsgiref.types import InputStream, StartResponse, WSGIApplication, WSGIEnvironment

from vho.core.bulkheads import LANES, TURNED_AWAY
from vho.core.fair_semaphore import FairSemaphore
from vho.people.credentials import passwords

SMALL_BODY_BYTES = 128 * 1024
UPLOAD_LANES = 2
"""For larger bodies. The application reads the rest of these, since only it knows how much each page accepts."""


class Lanes:
    def __init__(self, site: WSGIApplication, count: int, *, most_attempts: int = 256) -> None:
        self.site = site
        self.ordinary, self.uploads = FairSemaphore(count), FairSemaphore(UPLOAD_LANES)
        self.attempts, self.turning_away = FairSemaphore(passwords.AT_ONCE), FairSemaphore(1)
        self.probes = FairSemaphore(count)  # They must answer while the others wait for the database.
        self.room_for_attempts = Semaphore(most_attempts)

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        if not (environ.get("CONTENT_LENGTH") or "HTTP_TRANSFER_ENCODING" in environ):
            is_probe = environ.get("PATH_INFO", "").endswith(("/healthz", "/readyz"))
            return self._through(self.probes if is_probe else self.ordinary, environ, start_response)
        beginning = environ["wsgi.input"].read(SMALL_BODY_BYTES)
        if len(beginning) >= SMALL_BODY_BYTES:
            environ["wsgi.input"] = _Resumed(beginning, environ["wsgi.input"])
            return self._through(self.uploads, environ, start_response)
        environ["wsgi.input"] = io.BytesIO(beginning)
        if not _may_hold_password(environ, beginning):
            return self._through(self.ordinary, environ, start_response)
        # Each one that waits holds a connection, and some of those must be left for everyone else.
        if not self.room_for_attempts.acquire(blocking=False):
            environ[TURNED_AWAY] = True
            return self._through(self.turning_away, environ, start_response)
        try:
            return self._through(self.attempts, environ, start_response)
        finally:
            self.room_for_attempts.release()

    def _through(
        self, lanes: FairSemaphore, environ: WSGIEnvironment, start_response: StartResponse
    ) -> Iterable[bytes]:
        lanes.take()
        LANES.set(lanes)
        try:
            return self.site(environ, start_response)
        finally:
            lanes.give_back()


def _may_hold_password(environ: WSGIEnvironment, body: bytes) -> bool:
    kind = environ.get("CONTENT_TYPE", "").partition(";")[0].strip().lower()
    if kind == "multipart/form-data":  # It has many ways to spell a field's name, and only admin pages need it.
        return "/admin/" not in environ.get("PATH_INFO", "")
    return kind == "application/x-www-form-urlencoded" and b"password=" in unquote_to_bytes(body)


class _Resumed(io.RawIOBase):
    def __init__(self, beginning: bytes, rest: InputStream) -> None:
        self.beginning, self.rest = io.BytesIO(beginning), rest

    def readinto(self, buffer: memoryview) -> int:  # type: ignore[override]
        data = self.beginning.read(len(buffer)) or self.rest.read(len(buffer))
        buffer[: len(data)] = data
        return len(data)
