"""What the page after a change says about it. It travels in a cookie, so it holds nothing secret."""

from flask import flash

from vho.core.i18n import Phrase
from vho.web import current


def say(news: Phrase) -> None:
    flash(news.into(current.language())[:500])
