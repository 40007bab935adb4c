"""Turns audit rows into readable text, for the audit page and a person's history."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime

from admin.web.audit.labels import LABELS
from admin.web.people import person_form
from vho.core import audit
from vho.core.actors import COMMAND, JOB, NOBODY, Role
from vho.core.audit import AuditRow, Event
from vho.core.i18n import Phrase, _, in_language
from vho.core.work import Work
from vho.people.accounts.accounts import Account, Status
from vho.people.activation.links import Purpose
from vho.people.authentication import second_factor
from vho.people.authentication.authentication import DIRECTORY_FAILURES
from vho.people.mfa.factor_types import FactorType
from vho.protocols.saml import services
from vho.signon.services.access import Barrier
from vho.support.audit_search import Found
from vho.web import current

ROWS_SHOWN = 15

DETAIL_LABELS: dict[str, Phrase] = {
    "wrong_password": _("Wrong password"),
    Purpose.ACTIVATE: _("For activation"),
    Purpose.VERIFY: _("For confirming an address"),
    Purpose.RESET: _("For a new password"),
    **{status: status.label for status in Status},
    **DIRECTORY_FAILURES,
    **second_factor.FAILURES,
    **{kind: kind.label for kind in FactorType},
    **{role: role.label for role in Role},
    **{barrier: barrier.heading for barrier in Barrier},
}
NAMED = ("cohort", "group", "directory", "source", "token", "attribute")
LOGOUTS = {True: _("Logout confirmed"), False: _("May still be signed in")}
ACTORS = {COMMAND.name: _("The operator, by command"), JOB.name: _("A scheduled job")}


@dataclass(frozen=True)
class HistoryItem:
    at: datetime
    what: Phrase | str
    particulars: list[Phrase | str]
    by: Phrase | str | None


def of(work: Work, account: Account) -> list[HistoryItem]:
    rows = audit.history(
        work,
        account.username,
        organisation_id=account.organisation_id,
        slug=account.organisation_slug,
        limit=ROWS_SHOWN,
    )
    return in_words(work, rows)


def in_words(work: Work, rows: Sequence[AuditRow | Found]) -> list[HistoryItem]:
    names = service_names(work, [row.service for row in rows])
    return [
        HistoryItem(row.at, LABELS.get(row.event, row.event), _particulars(row, names), actor_in_words(row.actor))
        for row in rows
    ]


def actor_in_words(name: str) -> Phrase | str | None:
    return None if name == NOBODY.name else ACTORS.get(name, name)


def _particulars(row: AuditRow | Found, names: dict[str, str]) -> list[Phrase | str]:
    coded = [row.details[key] for key in ("cause", "purpose", "role", "kind") if key in row.details]
    fields = row.details.get("fields", ()) if row.event == Event.PERSON_EDITED else ()
    return [
        *(DETAIL_LABELS.get(code, code) for code in coded),
        *([row.details["checked"]] if row.event == Event.FACTOR_CLEARED else []),
        *(person_form.LABELS.get(name, name) for name in fields),
        *(row.details[key] for key in NAMED if isinstance(row.details.get(key), str)),
        *([LOGOUTS[row.details["confirmed"]]] if row.event in (Event.INCIDENT_LOGOUT, Event.SERVICE_LOGOUT) else []),
        *([names[row.service]] if row.service else []),
    ]


def service_names(work: Work, entity_ids: Iterable[str | None]) -> dict[str, str]:
    """An unknown service is named by its entityID."""
    described = {entity_id: services.describe(work, entity_id) for entity_id in set(entity_ids) if entity_id}
    return {
        entity_id: (provider and in_language(provider.presentation.names, current.language())) or entity_id
        for entity_id, provider in described.items()
    }
