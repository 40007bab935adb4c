"""What a view knows about the request that it serves."""

from typing import cast

from flask import current_app, g, request

from vho.actors import NOBODY, Actor
from vho.phrases import Language
from vho.runtime import Runtime


def runtime() -> Runtime:
    return cast(Runtime, current_app.extensions["runtime"])


def visitor() -> Actor:
    return Actor(name=NOBODY.name, address=request.remote_addr)


def language() -> Language:
    return cast(Language, g.language)
