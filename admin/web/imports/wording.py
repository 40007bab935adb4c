"""Labels for a plan's states and actions, and its rows as table cells."""

from collections.abc import Sequence
from dataclasses import dataclass

from vho.attributes.catalogue import PHOTO
from vho.core.i18n import Phrase, _, ngettext
from vho.models.imports import Upload
from vho.provisioning import sheets
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.inviting import Outcome
from vho.provisioning.plans.plans import PlanState, Row

LONGEST_SHOWN = 200
ORDER = (Action.FAULTY, Action.QUESTION, Action.SKIPPED, Action.CREATE, Action.UPDATE, Action.END, Action.UNCHANGED)
"""What needs attention comes first."""
KINDS = {
    Action.FAULTY: _("To correct"),
    Action.QUESTION: _("To decide"),
    Action.SKIPPED: _("Left out"),
    Action.UPDATE: _("With changes"),
    Action.END: _("Leaving"),
    Action.UNCHANGED: _("Unchanged"),
}
STATES = {
    PlanState.DRAFT: (_("Not confirmed"), ""),
    PlanState.CONFIRMED: (_("Under way"), "info"),
    PlanState.DONE: (_("Finished"), "good"),
    PlanState.STOPPED: (_("Stopped early"), "warn"),
}
LABELS = {
    **sheets.LABELS,
    "adoption": _("Account from the old identity provider"),
    "alias": _("Other sign-in name"),
    "cohort": _("Cohort"),
    "is_active": _("Status"),
    "mail_verified": _("Verification of the address"),
    "row": _("The whole row"),
}
VALUES = {("is_active", "true"): _("Active"), ("is_active", "false"): _("Suspended")}


@dataclass(frozen=True)
class Column:
    name: str
    heading: str
    """The column's letter and heading in the spreadsheet, while the upload is stored."""


def kind(shown: Action | Outcome, count: int) -> Phrase:
    """The words beside a count of rows."""
    if isinstance(shown, Outcome):
        return shown.label
    return ngettext("New person", "New people", count) if shown is Action.CREATE else KINDS[shown]


def label(name: str) -> Phrase | str:
    return LABELS.get(name, name)


def value(name: str, text: str) -> Phrase | str:
    if name == PHOTO and text:
        return LABELS[PHOTO]
    return VALUES.get((name, text)) or (text[:LONGEST_SHOWN] + "…" if text[LONGEST_SHOWN:] else text)


def cells(change: Change) -> dict[str, str]:
    """The values as typed, except for a generated username."""
    entry = change.entry
    several = {"affiliations": entry.affiliations, "groups": entry.groups, **entry.attributes}
    found = {
        "username": change.username or entry.username,
        "external_id": entry.external_id,
        "alias": entry.alias,
        "legacy_value": entry.legacy_value,
        **entry.fields,
        **{name: " | ".join(values or ()) for name, values in several.items()},
    }
    return {name: text for name, text in found.items() if text}


def columns_of(rows: Sequence[Row], upload: Upload | None) -> list[Column]:
    """The columns that these rows use."""
    used = {name for row in rows for name in (*cells(row.change), *row.change.errors, *row.change.notes)}
    assigned = zip(upload.reading["columns"], upload.reading["headings"], strict=True) if upload else ()
    headings = {}
    for index, (name, heading) in enumerate(assigned):
        letter = sheets.letter(index)
        headings[name] = letter if heading == letter else f"{letter}: {heading}"
    return [Column(name, headings.get(name, "")) for name in (*LABELS, *sorted(used - set(LABELS))) if name in used]
