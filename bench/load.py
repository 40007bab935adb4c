"""The load generator: many concurrent browsers. They do minimal work, since they share the cores with the server."""

import os
import time
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing, suppress
from dataclasses import dataclass
from http.client import HTTPConnection, HTTPException
from urllib.parse import urljoin, urlsplit

from bench.client import Client

LONGEST_ROUND_SECONDS = 60
LONGEST_WAIT_SECONDS = 30
MOST_REDIRECTS = 5
SIGN_INS_AT_ONCE = 4
"""Each thread that has computed a hash keeps its memory, so sequential sign-ins would understate memory use."""


@dataclass(frozen=True)
class Reply:
    request_id: str
    status_code: int | str
    """Or the error, if there was no response."""
    content: bytes
    seconds: float


class Crowd:
    """Each browser has a session of its own: PHP locks a session, so sharing one would make its clients queue."""

    def __init__(self, idp_metadata, size):
        clients = [Client(idp_metadata) for _ in range(size)]
        with ThreadPoolExecutor(SIGN_INS_AT_ONCE) as pool:
            list(pool.map(Client.sign_in, clients))
        self.client, self.jars = clients[0], [client.cookies() for client in clients]

    def send(self, requests, browsers):
        """Each browser takes the next request when it has its reply. Returns the replies and the seconds they took."""
        waiting, start = deque(requests), time.perf_counter()
        with ThreadPoolExecutor(browsers) as pool:
            work = [pool.submit(_browse, waiting, self.jars[number], start) for number in range(browsers)]
        seconds = time.perf_counter() - start
        unsent = [Reply(request_id, "not sent before the round's time ran out", b"", 0) for request_id, _ in waiting]
        return [reply for done in work for reply in done.result()] + unsent, seconds


def faults(replies, check):
    """Checks the replies on all cores: decrypting a response takes about as long as making it."""
    with ThreadPoolExecutor(os.cpu_count()) as pool:
        checks = [pool.submit(check, reply.request_id, reply) for reply in replies]
    return [repr(done.exception()) for done in checks if done.exception()]


def _browse(waiting, jar, round_start):
    replies = []
    with (
        suppress(IndexError),  # Another browser has taken the last request.
        closing(HTTPConnection(urlsplit(waiting[0][1]).netloc, timeout=LONGEST_WAIT_SECONDS)) as connection,
    ):
        while (start := time.perf_counter()) < round_start + LONGEST_ROUND_SECONDS:
            request_id, url = waiting.popleft()
            try:
                status, content = _get(connection, url, jar)
            except (OSError, HTTPException) as error:
                connection.close()
                status, content = repr(error), b""
            replies.append(Reply(request_id, status, content, time.perf_counter() - start))
    return replies


def _get(connection, url, jar):
    """Follows redirects, but never to another server."""
    for _ in range(1 + MOST_REDIRECTS):
        parts = urlsplit(url)
        headers = {"Accept-Language": "en", "Cookie": "; ".join(map("=".join, jar.items()))}
        connection.request("GET", f"{parts.path}?{parts.query}", headers=headers)
        response = connection.getresponse()
        content = response.read()
        jar.update(cookie.partition(";")[0].split("=", 1) for cookie in response.headers.get_all("Set-Cookie", []))
        if "Location" not in response.headers:
            break
        url = urljoin(url, response.headers["Location"])
    return response.status, content
