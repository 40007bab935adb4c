"""The runtime, the anonymous actor and the language of the current request."""

from typing import cast

from flask import current_app, g, request

from vho.core.actors import NOBODY, Actor
from vho.core.i18n import Language
from vho.core.runtime import Runtime


def runtime() -> Runtime:
    return cast(Runtime, current_app.extensions["runtime"])


def visitor() -> Actor:
    return Actor(name=NOBODY.name, address=request.remote_addr)


def language() -> Language:
    return cast(Language, g.language)
