"""Shared by the second-factor forms: the browser binding of challenges, and refusals as field errors."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import session
from flask_wtf.csrf import generate_csrf

from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase
from vho.people.authentication.authentication import AccountClosed, StaleDirectory
from vho.people.mfa.reauthentication import ReauthenticationRequired, SessionRevoked
from vho.people.throttling.rate_limits import Throttled


def browser_binding() -> str:
    """Challenges are bound to the CSRF cookie, which a browser has before it has a session."""
    generate_csrf()
    return str(session["csrf_token"])


@contextmanager
def as_field_error(field: str) -> Iterator[None]:
    """Turns a refusal into an error of this field, except those that need another response."""
    try:
        yield
    except (AccountClosed, InvalidInput, ReauthenticationRequired, SessionRevoked, StaleDirectory, Throttled):
        raise
    except Refusal as refusal:
        if not isinstance(refusal.reason, Phrase):
            raise
        raise InvalidInput({field: refusal.reason}) from refusal
