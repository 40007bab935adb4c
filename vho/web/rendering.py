"""The Jinja environment: globals, filters, and the localisation of printed phrases, dates and times."""

import re
from collections.abc import Mapping
from datetime import date, datetime
from functools import partial
from importlib.resources import files
from urllib.parse import urlsplit
from zlib import crc32

from flask import Flask, g, request
from jinja2 import ChoiceLoader, PackageLoader, StrictUndefined
from markupsafe import Markup

from vho.attributes import catalogue
from vho.core.i18n import Phrase, Texts, _, in_language, ngettext, spell_date
from vho.core.settings import Settings
from vho.web import appearance, cookies, current, form_keys, languages, notices

NOT_HTML = re.compile(r"[\x00-\x08\x0b\x0e-\x1f\x7f-\x9f\ud800-\udfff\ufffe\uffff]")
"""Characters that HTML forbids, which a redisplayed form would otherwise echo."""


def prepare(app: Flask, settings: Settings, own: Mapping[str, appearance.Asset]) -> None:
    app.jinja_options = {
        "loader": ChoiceLoader([PackageLoader(app.import_name), PackageLoader("vho.web")]),
        "autoescape": True,
        "undefined": StrictUndefined,
        "finalize": partial(_localise, settings),
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    base = urlsplit(settings.base_url).path
    assets = {
        file.name: f"{base}/static/{file.name}?v={crc32(file.read_bytes()):x}"
        for file in (files("vho.web") / "static").iterdir()
    }
    assets |= {key: f"{base}/{appearance.FOLDER}/{it.name}?v={crc32(it.content):x}" for key, it in own.items()}
    app.jinja_env.globals.update(
        _=_,
        ngettext=ngettext,
        settings=settings,
        assets=assets,
        language=current.language,
        switch_url=languages.switch_url,
        catalogue=catalogue,
        own_notices=notices.collect,
        form_key=form_keys.new,
        sending_cookie=cookies.full_name(settings, form_keys.SENDING_COOKIE),
        was_sent_a_password=lambda: "submission" in g and "password" in request.form and "username" in request.form,
    )
    app.jinja_env.filters.update(day=partial(_day, settings), local=_local, markdown=_markdown)


def _localise(settings: Settings, value: object) -> object:
    if isinstance(value, Phrase):
        value = value.into(current.language())
    if isinstance(value, str) and not isinstance(value, Markup):
        return NOT_HTML.sub("\ufffd", value)
    if isinstance(value, datetime):
        moment = value.astimezone(settings.zone)
        return f"{spell_date(moment.date(), current.language())} {moment:%H:%M}"
    return spell_date(value, current.language()) if isinstance(value, date) else value


def _day(settings: Settings, moment: datetime) -> date:
    return moment.astimezone(settings.zone).date()


def _local(texts: Texts) -> str | None:
    return in_language(texts, current.language())


def _markdown(text: str, top: int = 2) -> Markup:
    """Renders Markdown. `top` is the highest heading level allowed."""
    from markdown_it import MarkdownIt

    # With html off, markup in the text stays text, and script addresses do not become links.
    parser = MarkdownIt("commonmark", {"html": False}).disable("image")
    tokens = parser.parse(text)
    for token in tokens:
        if token.type.startswith("heading_"):
            token.tag = f"h{max(top, int(token.tag[1]))}"
    return Markup(parser.renderer.render(tokens, parser.options, {}))  # noqa: S704
