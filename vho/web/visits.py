"""A cookie that changes at each sign-out, and so tells one person's use of a browser from the next one's.

It also evicts our pages from the back/forward cache. Chromium caches even no-store pages, with what was typed into
them, until a cookie of the site changes.
"""

from datetime import timedelta

from vho.core.secret import new_token
from vho.web import cookies

COOKIE = "visit"


def end() -> None:
    cookies.write(COOKIE, new_token())


def write(name: str, value: str, lifetime: timedelta | None = None) -> None:
    """A cookie that `read` returns only until the next sign-out."""
    cookies.write(name, value + _mark(), lifetime)


def read(name: str) -> str | None:
    held = cookies.read(name) or ""
    return held.removesuffix(_mark()) if held.endswith(_mark()) else None


def _mark() -> str:
    return f".{(cookies.read(COOKIE) or '')[:8]}"
