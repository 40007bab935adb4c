"""The sections in the masthead. Each is shown only to those who can use it."""

from dataclasses import dataclass

from flask import request, url_for

from admin.web import gate
from vho.actors import RIGHTS, Right
from vho.phrases import Phrase, _

SECTIONS = (
    (_("People"), "people.index", Right.SEE_PEOPLE, {"people", "editing", "links", "standing"}),
    (_("Register a person"), "registration.form", Right.MANAGE_PEOPLE, {"registration"}),
)
"""Label, first page, the right that it takes, and the blueprints that belong to it."""


@dataclass(frozen=True)
class Section:
    label: Phrase
    url: str
    is_current: bool


def holds_anywhere(right: Right) -> bool:
    return any(right in RIGHTS[grant.role] for grant in gate.session().grants)


def sections() -> list[Section]:
    return [
        Section(label, url_for(endpoint), request.blueprint in blueprints)
        for label, endpoint, right, blueprints in SECTIONS
        if holds_anywhere(right)
    ]
