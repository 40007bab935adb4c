"""Storing a change as a plan row, and loading it. Errors are stored as phrases, to be translated for each reader."""

import json
from dataclasses import asdict, fields, replace
from datetime import date
from typing import Any

from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.accounts.dropped_values import Dropped
from vho.people.lifecycle import plan_erasure
from vho.provisioning.entries import Entry, Source
from vho.provisioning.plans.changes import Action, Change

ENTRY_FIELDS = [field.name for field in fields(Entry) if field.name not in ("errors", "alias_error")]


def to_columns(work: Work, source: Source, change: Change) -> dict[str, Any]:
    entry = change.entry
    if change.action not in (Action.CREATE, Action.UPDATE, Action.QUESTION):
        # A refused hash may be a plaintext password.
        entry = replace(entry, password_hash="")
    content = {
        "entry": {name: value for name in ENTRY_FIELDS if (value := getattr(entry, name)) is not None},
        "alias_fault": entry.alias_error and packed(entry.alias_error),
        "dropped": [asdict(one) for one in change.dropped],
        "username": change.username,
        "fields": change.fields,
        "faults": {name: packed(error) for name, error in change.errors.items()},
        "notes": {name: packed(note) for name, note in change.notes.items()},
        "namesakes": change.namesakes,
        "twin": change.twin,
        "code_holders": change.code_holders,
        "row_key": change.row_key,
        "is_same_row": change.is_same_row,
        "is_by_code": change.is_by_code,
    }
    mail, given_name, surname = (entry.fields.get(name, "") for name in ("mail", "given_name", "surname"))
    names = mail, entry.username, given_name, surname
    marks = [] if change.person else plan_erasure.row_hashes(work, source.organisation_id, *names)
    return {
        "action": change.action.value,
        "person_id": change.person.id if change.person else None,
        "mark": marks[0] if marks else None,
        "has_joined": change.has_joined,
        "invitation": change.invitation,
        # An invalid cell may hold a lone surrogate, which no database accepts.
        "content": json.dumps(content, ensure_ascii=False, default=dict).encode(errors="replace").decode(),
    }


def to_change(action: str, text: str, person: Account | None) -> Change:
    content = json.loads(text)
    # A plan that an earlier release stored lacks the keys that are read with `get`.
    alias_error = content.get("alias_fault")
    return Change(
        action=Action(action),
        entry=Entry(**content["entry"], alias_error=alias_error and unpacked(alias_error)),
        dropped=[Dropped(**one) for one in content.get("dropped", ())],
        person=person,
        username=content["username"],
        fields={name: (old, new) for name, (old, new) in content["fields"].items()},
        errors={name: unpacked(error) for name, error in content["faults"].items()},
        notes={name: unpacked(note) for name, note in content["notes"].items()},
        namesakes=tuple(content["namesakes"]),
        twin=content.get("twin"),
        code_holders=content.get("code_holders", {}),
        row_key=content["row_key"],
        is_same_row=content.get("is_same_row", False),
        is_by_code=content.get("is_by_code", False),
    )


def packed(phrase: Phrase | str) -> dict[str, Any]:
    if isinstance(phrase, str):
        phrase = Phrase("{text}", {"text": phrase})
    facts = {name: _packed_fact(fact) for name, fact in phrase.facts.items()}
    return {"english": phrase.english, "plural": phrase.english_plural, "facts": facts}


def unpacked(stored: dict[str, Any]) -> Phrase:
    facts = {name: _unpacked_fact(fact) for name, fact in stored["facts"].items()}
    return Phrase(stored["english"], facts, stored["plural"])


def _packed_fact(fact: object) -> object:
    if isinstance(fact, Phrase):
        return packed(fact)
    if isinstance(fact, date):
        return {"day": fact.toordinal()}
    return fact if isinstance(fact, int) else str(fact)


def _unpacked_fact(fact: Any) -> object:
    if not isinstance(fact, dict):
        return fact
    return date.fromordinal(fact["day"]) if "day" in fact else unpacked(fact)
