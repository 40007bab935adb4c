"""Failover from a directory's primary server to its replica."""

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

DEMOTION_SECONDS = 60
"""How long a failed primary is tried last, since a dead one would delay every sign-in."""


def with_failover(server: Server, ask: Callable[["Client"], T], *, seconds: int, demoted: dict[str, float]) -> T:
    """Runs `ask` on one server, with a timeout of `seconds` for each. `demoted` is `Runtime.demoted_servers`."""
    from vho.ldap.client import connect

    urls = server.urls[::-1] if time.monotonic() < demoted.get(server.url, 0) else server.urls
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
            demoted[server.url] = 0 if url == server.url else time.monotonic() + DEMOTION_SECONDS
        return answer
    raise DirectoryError(_("Both servers failed. {first} {second}", first=errors[0].reason, second=errors[1].reason))
