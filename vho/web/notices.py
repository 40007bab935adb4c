"""Flash messages. They travel in a cookie, so they must hold nothing secret."""

from flask import flash

from vho.core.i18n import Phrase
from vho.web import current


def say(message: Phrase) -> None:
    flash(message.into(current.language())[:500])
