"""Reads and writes cookies. All are HttpOnly and SameSite=Lax; under HTTPS also Secure, with the __Host- prefix."""

from datetime import timedelta
from functools import lru_cache
from urllib.parse import urlsplit
from zlib import crc32

from flask import Response, after_this_request, g, request

from vho.core.settings import Settings
from vho.web import current


def full_name(settings: Settings, name: str) -> str:
    return _full_name(settings.base_url, name)


@lru_cache(maxsize=32)
def _full_name(base_url: str, name: str) -> str:
    parts = urlsplit(base_url)
    # Cookies ignore ports and __Host- cookies ignore paths, so instances on one host need distinct names.
    suffix = f"-{crc32(base_url.encode()):08x}" if parts.port or parts.path else ""
    return f"{'__Host-' if parts.scheme == 'https' else ''}vho-{name}{suffix}"


def read(name: str) -> str | None:
    return request.cookies.get(full_name(current.runtime().settings, name))


def read_updated(name: str) -> str | None:
    """The value that the browser will hold after this response."""
    return g.get("written_cookies", {}).get(name, read(name)) or None


def write(name: str, value: str, lifetime: timedelta | None = None) -> None:
    """With no lifetime the cookie ends when the browser closes."""
    g.setdefault("written_cookies", {})[name] = value
    g.setdefault("unsent_cookies", {})[name] = value, lifetime
    after_this_request(set_on)


def set_on(response: Response) -> Response:
    """Adds the pending cookies to the response. It runs automatically after the view."""
    settings = current.runtime().settings
    for name, (value, lifetime) in g.pop("unsent_cookies", {}).items():
        response.set_cookie(
            full_name(settings, name), value, max_age=lifetime, secure=settings.is_https, httponly=True, samesite="Lax"
        )
    return response


def remove(name: str) -> None:
    write(name, "", timedelta())
