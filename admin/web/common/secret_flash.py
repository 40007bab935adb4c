"""A flash message for secrets: it crosses the redirect in an encrypted cookie, never in a URL."""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import timedelta
from typing import Any

from admin.web.common import gate
from vho.core.secret import WrongSecret
from vho.web import cookies, current

CARRIED_FOR = timedelta(minutes=5)


def send(cookie: str, content: dict[str, Any]) -> None:
    sealed = current.runtime().secret.seal("parcel", json.dumps([gate.session().id, cookie, content]).encode())
    cookies.write(cookie, urlsafe_b64encode(sealed).decode(), CARRIED_FOR)


def collect(cookie: str) -> dict[str, Any] | None:
    """Returns the content once, and only to the session that sent it."""
    sealed = cookies.read(cookie) or ""
    cookies.remove(cookie)
    try:
        *sent_for, content = json.loads(current.runtime().secret.unseal("parcel", urlsafe_b64decode(sealed)))
    except (ValueError, WrongSecret):
        return None
    return dict(content) if sent_for == [gate.session().id, cookie] else None
