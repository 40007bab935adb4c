"""Every cookie is HttpOnly and SameSite=Lax, and under HTTPS is Secure and bound to our host."""

from datetime import timedelta
from urllib.parse import urlsplit
from zlib import crc32

from flask import Response, after_this_request, request

from vho.settings import Settings
from vho.web import current


def full_name(settings: Settings, name: str) -> str:
    parts = urlsplit(settings.base_url)
    # Cookies ignore ports, and __Host- ones paths, so instances that share a host need names of their own.
    suffix = f"-{crc32(settings.base_url.encode()):08x}" if parts.port or parts.path else ""
    return f"{'__Host-' if settings.is_https else ''}vho-{name}{suffix}"


def read(name: str) -> str | None:
    return request.cookies.get(full_name(current.runtime().settings, name))


def write(name: str, value: str, lifetime: timedelta | None = None) -> None:
    """With no lifetime the cookie ends when the browser closes."""
    settings = current.runtime().settings

    @after_this_request
    def set_cookie(response: Response) -> Response:
        response.set_cookie(
            full_name(settings, name), value, max_age=lifetime, secure=settings.is_https, httponly=True, samesite="Lax"
        )
        return response


def remove(name: str) -> None:
    write(name, "", timedelta())
