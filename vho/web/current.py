"""What a view knows about the request that it serves."""

from dataclasses import replace
from typing import cast

from flask import current_app, g, request

from vho.actors import NOBODY, Actor
from vho.phrases import LANGUAGES, Language
from vho.runtime import Runtime


def runtime() -> Runtime:
    return cast(Runtime, current_app.extensions["runtime"])


def visitor() -> Actor:
    return replace(NOBODY, address=request.remote_addr)


def language() -> Language:
    return cast(Language, g.language)


def as_language(tag: str | None) -> Language | None:
    return next((known for known in LANGUAGES if known == (tag or "").partition("-")[0]), None)
