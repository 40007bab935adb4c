"""A person's recent history, and the names of the services and actors in it."""

from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime

from vho.core import audit
from vho.core.i18n import in_language
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.protocols.saml import services
from vho.support.audit_log import entries
from vho.support.audit_log.particulars import Words
from vho.web import current

ROWS_SHOWN = 15


@dataclass(frozen=True)
class HistoryItem:
    at: datetime
    what: Words
    particulars: list[Words]
    by: Words | None


def of(work: Work, account: Account) -> list[HistoryItem]:
    rows = audit.history(
        work,
        account.username,
        organisation_id=account.organisation_id,
        slug=account.organisation_slug,
        limit=ROWS_SHOWN,
    )
    names = service_names(work, [row.service for row in rows])
    return [
        HistoryItem(
            entry.row.at,
            entry.what,
            [*entry.particulars, *entry.changes, *([names[entry.row.service]] if entry.row.service else [])],
            entry.actor.words,
        )
        for entry in entries.of(work, rows)
    ]


def service_names(work: Work, entity_ids: Iterable[str | None]) -> dict[str, str]:
    """An unknown service is named by its entityID."""
    described = {entity_id: services.describe(work, entity_id) for entity_id in set(entity_ids) if entity_id}
    return {
        entity_id: (provider and in_language(provider.presentation.names, current.language())) or entity_id
        for entity_id, provider in described.items()
    }
