"""Asks a directory's second server when the first fails."""

import logging
import time
from collections.abc import Callable
from dataclasses import replace
from typing import TYPE_CHECKING, TypeVar

from vho.core.i18n import _
from vho.ldap.servers import BindRefused, DirectoryError, Server

if TYPE_CHECKING:
    from vho.ldap.client import Client

log = logging.getLogger(__name__)
T = TypeVar("T")

PASSED_OVER_SECONDS = 60
"""For so long after it fails, this process asks the first server last: a dead one would delay every sign-in."""
_passed_over_until: dict[str, float] = {}


def consult(server: Server, ask: Callable[["Client"], T], *, seconds: int) -> T:
    """The whole answer comes from one server, and each has `seconds` for it."""
    from vho.ldap.client import connect

    urls = server.urls[::-1] if time.monotonic() < _passed_over_until.get(server.url, 0) else server.urls
    errors: list[DirectoryError] = []
    for url in urls:
        try:
            with connect(replace(server, url=url), seconds=seconds) as client:
                answer = ask(client)
        except BindRefused:
            raise  # A replica would say the same, and count a second failure towards locking the bind DN.
        except DirectoryError as error:
            if not server.second_url:
                raise
            errors.append(error)
            continue
        if errors:
            log.warning("%s answered, after the other server failed: %s", url, errors[0])
            _passed_over_until[server.url] = 0 if url == server.url else time.monotonic() + PASSED_OVER_SECONDS
        return answer
    raise DirectoryError(_("Both servers failed. {first} {second}", first=errors[0].reason, second=errors[1].reason))
