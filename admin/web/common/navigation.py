"""The main navigation. A section is shown only to those who may use it."""

from flask import request, url_for

from admin.web.common import gate
from vho.core.actors import RIGHTS, Right
from vho.core.i18n import Phrase, _

SECTIONS = (
    (
        _("People"),
        "listing.index",
        Right.SEE_PEOPLE,
        {
            "start",
            "listing",
            "people",
            "registration",
            "edit",
            "links",
            "status",
            "transfer",
            "test_accounts",
            "letters",
            "imports",
            "proofing",
            "factors.clearing",
        },
    ),
    (_("Cohorts"), "cohorts.index", Right.SEE_PEOPLE, {"cohorts"}),
    (_("Groups"), "groups.index", Right.MANAGE_PEOPLE, {"groups"}),
    (_("Requests"), "account_requests.index", Right.MANAGE_PEOPLE, {"account_requests"}),
    (_("Sign-in problems"), "diagnosis.index", Right.SEE_PEOPLE, {"diagnosis"}),
    (_("Statistics"), "dashboard.index", Right.MANAGE_PEOPLE, {"dashboard"}),
    (_("Audit"), "audit.index", Right.MANAGE_PEOPLE, {"audit"}),
    (_("Administrators"), "administrators.index", Right.MANAGE_PEOPLE, {"administrators"}),
    (
        _("Organisations"),
        "organisations.index",
        Right.MANAGE_PEOPLE,
        {"organisations", "directories", "tokens", "factors"},
    ),
    (_("Incidents"), "incidents.index", Right.OPERATE, {"incidents"}),
    (_("Federation"), "federation.index", Right.OPERATE, {"federation"}),
)
"""Each section's label, first page, required right and blueprints."""


def holds_anywhere(right: Right) -> bool:
    return any(right in RIGHTS[grant.role] for grant in gate.session().grants)


def sections() -> list[tuple[Phrase, str, bool]]:
    """The label and URL of each, and whether it holds the current page."""
    innermost = next((name for name in request.blueprints if any(name in section[-1] for section in SECTIONS)), None)
    return [
        (label, url_for(endpoint), innermost in blueprints)
        for label, endpoint, right, blueprints in SECTIONS
        if holds_anywhere(right)
    ]
