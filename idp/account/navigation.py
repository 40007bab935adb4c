"""The sections in the masthead of the person's own pages."""

from flask import request, url_for

from vho.core.i18n import Phrase, _

SECTIONS = (
    (_("Your details"), "account.page", {"account", "account.address", "account.language"}),
    (_("Password"), "account.password.form", {"account.password"}),
    (_("Second factors"), "account.factors.index", {"account.factors"}),
    (_("Sessions"), "account.sessions.index", {"account.sessions"}),
    (_("Services"), "account.services.index", {"account.services"}),
    (_("Extend or delete"), "account.wishes.index", {"account.wishes"}),
)
"""Label, first page, and the blueprints that belong to it."""


def sections() -> list[tuple[Phrase, str, bool]]:
    return [(label, url_for(endpoint), request.blueprint in blueprints) for label, endpoint, blueprints in SECTIONS]
