"""Flash messages. They travel in a cookie, so they must hold nothing secret."""

from typing import Any

from flask import flash, redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.web import current


def say(message: Phrase) -> None:
    flash(message.into(current.language())[:500])


def done(message: Phrase, endpoint: str, /, **values: Any) -> ResponseReturnValue:
    """Post/Redirect/Get: sends the browser to the page that shows the message."""
    say(message)
    return redirect(url_for(endpoint, **values), 303)
