"""Chooses the page's language: the reader's choice, else their browser's, else the instance's."""

from datetime import timedelta
from functools import lru_cache
from urllib.parse import quote

from flask import g, request
from werkzeug.datastructures import LanguageAccept
from werkzeug.http import parse_accept_header

from vho.core.i18n import Language, language_of
from vho.web import cookies, current, visits

COOKIE, SWITCHED_COOKIE = "language", "switched"
LIFETIME = timedelta(days=365)


def choose() -> None:
    if chosen := language_of(request.args.get("lang") if b"lang=" in request.query_string else None):
        cookies.write(COOKIE, chosen, LIFETIME)
        visits.write(SWITCHED_COOKIE, "yes")
    g.is_language_chosen = bool(chosen or visits.read(SWITCHED_COOKIE))
    g.language = (
        chosen
        or language_of(cookies.read(COOKIE))
        or _accepted(request.headers.get("Accept-Language", "")[:256])
        or current.runtime().settings.language
    )


@lru_cache(maxsize=256)
def _accepted(header: str) -> Language | None:
    known = (language_of(tag.lower()) for tag, quality in parse_accept_header(header, LanguageAccept) if quality)
    return next(filter(None, known), None)


def prefer(tag: str | None) -> None:
    """A person's recorded language wins over their browser's, but not over a switch made during this visit."""
    if not g.is_language_chosen:
        g.language = language_of(tag) or g.language


def follow_saved(tag: str) -> None:
    """After a person has saved their language, which ends an earlier switch."""
    if saved := language_of(tag):
        g.language = saved
        cookies.write(COOKIE, saved, LIFETIME)
        cookies.remove(SWITCHED_COOKIE)


def switch_url(language: Language) -> str:
    """This page's URL in another language. The query is kept byte for byte, since a signature may cover it."""
    kept = [pair for pair in request.query_string.split(b"&") if pair and not pair.startswith(b"lang=")]
    return "?" + quote(b"&".join([*kept, b"lang=" + language.encode()]), safe="%&=+/:,;@!$'()*")
