"""Flash messages. They travel in a cookie, so they must hold nothing secret.

The cookie outlives a session, so each message names its reader, and anyone else's page drops it unseen.
"""

from typing import Any

from flask import flash, g, get_flashed_messages, redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.web import cookies, current, double_submit


def say(message: Phrase) -> None:
    flash(message.into(current.language())[:500], _reader())


def done(message: Phrase, endpoint: str, /, **values: Any) -> ResponseReturnValue:
    """Post/Redirect/Get: sends the browser to the page that shows the message."""
    say(message)
    return redirect(url_for(endpoint, **values), 303)


def collect() -> list[Any]:
    return get_flashed_messages(category_filter=[_reader()])


def address_to(token: str) -> None:
    """For a page whose reader is known by a link's token, not by a session."""
    g.reader = token


def _reader() -> str:
    token = g.get("reader") or cookies.read_updated(double_submit.session_cookie()) or ""
    return current.runtime().secret.digest("notice", token).hex()[:16]
