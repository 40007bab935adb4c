"""Exporting an audit search as CSV or JSON, streamed in batches."""

import json
from collections.abc import Iterable, Iterator
from enum import StrEnum
from itertools import chain, repeat
from typing import Any

from vho.core import audit
from vho.core.actors import Actor
from vho.core.i18n import Language
from vho.core.runtime import Runtime
from vho.provisioning.sheets import cells
from vho.support.audit_log import entries
from vho.support.audit_log.entries import Entry
from vho.support.audit_log.search import AuditQuery, Search, prepare

STORED = ("id", "at", "event", "actor", "address", "username", "organisation", "service", "details")
COLUMNS = (*STORED, "actor_name", "administrator", "administrator_name", "summary")
BATCH = 2000


class Format(StrEnum):
    CSV = "csv"
    JSON = "json"


def export(
    runtime: Runtime, actor: Actor, query: AuditQuery, form: Format, language: Language = "en"
) -> Iterator[bytes]:
    """The permission check and the audit row come before this returns, and so before any row is sent."""
    with runtime.writing(actor) as work:
        search = prepare(work, query)
        for slug in search.organisations or (None,):
            sought = query.without_personal_values(work, slug)
            audit.record(work, audit.Event.AUDIT_EXPORTED, organisation=slug, format=form, search=sought)
    return (_as_csv if form is Format.CSV else _as_json)(_batches(runtime, search, language))


def record_of(entry: Entry, language: Language = "en") -> dict[str, Any]:
    return {name: getattr(entry.row, name) for name in STORED} | {
        "at": entry.row.at.isoformat(timespec="seconds"),
        "actor_name": entry.actor.name,
        "administrator": entry.row.details.get("administrator"),
        "administrator_name": entry.whom.name if entry.whom else None,
        "summary": entry.summary.into(language),
    }


def _batches(runtime: Runtime, search: Search, language: Language) -> Iterator[list[dict[str, Any]]]:
    """No transaction stays open while a slow reader downloads."""
    before = None
    while True:
        with runtime.reading() as work:
            found = entries.of(work, search.rows(work, limit=BATCH, before=before))
        if not found:
            return
        yield [record_of(entry, language) for entry in found]
        before = found[-1].row.id


def _as_csv(batches: Iterable[list[dict[str, Any]]]) -> Iterator[bytes]:
    yield f"{','.join(COLUMNS)}\r\n".encode("utf-8-sig")
    for batch in batches:
        yield cells.to_csv([_cell(record[name]) for name in COLUMNS] for record in batch).encode()


def _cell(value: object) -> str:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, dict) else str(value or "")


def _as_json(batches: Iterable[list[dict[str, Any]]]) -> Iterator[bytes]:
    yield b"["
    for separator, batch in zip(chain(["\n"], repeat(",\n")), batches, strict=False):
        yield (separator + ",\n".join(json.dumps(record, ensure_ascii=False) for record in batch)).encode()
    yield b"\n]\n"
