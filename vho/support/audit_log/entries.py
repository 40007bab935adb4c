"""Audit rows as a reader sees them: who did what to whom."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from datetime import datetime, tzinfo
from typing import Any

from vho.core.actors import COMMAND, JOB, NOBODY
from vho.core.audit import AuditRow
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.support.audit_log import administrators, particulars
from vho.support.audit_log.administrators import Known
from vho.support.audit_log.labels import LABELS
from vho.support.audit_log.particulars import Words
from vho.support.audit_log.search import Found

ACTORS = {COMMAND.name: _("The operator, by command"), JOB.name: _("A scheduled job")}


@dataclass(frozen=True, slots=True)
class Party:
    """Whoever did something, or had it done to them."""

    recorded_as: str
    name: str | None = None
    """Only of a federated administrator, while we know it."""

    @property
    def words(self) -> Words | None:
        """Their identity provider chooses the name, so what the row holds stays beside it."""
        if self.name:
            return f"{self.name} ({self.recorded_as})"
        return None if self.recorded_as == NOBODY.name else ACTORS.get(self.recorded_as, self.recorded_as)


@dataclass(frozen=True, slots=True)
class Entry:
    row: AuditRow | Found
    what: Words
    particulars: list[Words]
    changes: list[Words]
    actor: Party
    whom: Party | None

    @property
    def summary(self) -> Phrase:
        return particulars.joined([self.what, *self.particulars, *self.changes], "; ")


def of(work: Work, rows: Sequence[AuditRow | Found]) -> list[Entry]:
    mentioned = (row.details.get(key) for row in rows for key in ("administrator", "invited_by"))
    known = administrators.federated(work, [*mentioned, *(row.actor for row in rows)])
    return [_entry(row, known, work.settings.zone) for row in rows]


def actors_in_words(work: Work, actors: Iterable[str | None]) -> dict[str | None, Words | None]:
    """For actor names that are stored elsewhere. Some may have been typed in, so a number alone names nobody."""
    actors = set(actors)
    known = {actor: one for actor, one in administrators.federated(work, actors).items() if one.actor == actor}
    return {actor: _party(actor, known).words if actor else None for actor in actors}


def _entry(row: AuditRow | Found, known: dict[str, Known], zone: tzinfo) -> Entry:
    details: dict[str, Any] = row.details
    if "invited_by" in details:
        details = details | {"invited_by": _party(details["invited_by"], known).words}
    if "refused_until" in details:
        until = datetime.fromisoformat(details["refused_until"]).astimezone(zone)
        details = details | {"refused_until": f"{until:%F %T %Z}"}
    whom = row.username or details.get("administrator")
    return Entry(
        row,
        LABELS.get(row.event, row.event),
        particulars.of(row.event, details),
        particulars.changes(row.event, details),
        _party(row.actor, known),
        _party(whom, known) if whom else None,
    )


def _party(recorded_as: str, known: dict[str, Known]) -> Party:
    one = known.get(recorded_as)
    # An identity provider that sends no name leaves us with the label.
    return Party(recorded_as, one.name if one and not recorded_as.startswith(f"{one.name} #") else None)
