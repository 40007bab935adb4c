"""The administrators behind the names in audit rows.

A row knows a federated administrator only as `label #id`. Their name and address are looked up, and never copied into
rows, so they are gone once the administrator is deleted.
"""

import re
from collections.abc import Iterable
from dataclasses import dataclass

from sqlalchemy import ColumnElement, Text, and_, cast, select

from vho.core.actors import Right
from vho.core.audit import AuditRow, Event
from vho.core.work import Work
from vho.models.people import Person
from vho.models.roles import Administrator
from vho.people.accounts.names import name_words
from vho.people.roles.validity import ACTOR_NAME, of_administrators

FEDERATED = re.compile(r"(?P<label>.+) #(?P<number>[0-9]{1,9})")
SESSION_EVENTS = (Event.ADMIN_SIGNED_IN, Event.ADMIN_SIGNED_OUT)
ROLE_EVENTS = (Event.ROLE_GRANTED, Event.ROLE_CONFIRMED, Event.ROLE_REVOKED, Event.ROLE_LAPSED)
ABOUT = AuditRow.details["administrator"].as_string()
"""In rows of those events: the federated administrator whom the row is about."""

IS_IN_ROLE_ROWS = (
    select(AuditRow.id).where(AuditRow.event.in_(ROLE_EVENTS), ABOUT.endswith(" #" + cast(Administrator.id, Text)))
).exists()
"""A condition on `Administrator`. The row that ends a role outlasts the rows of all that was done in it."""


@dataclass(frozen=True, slots=True)
class Known:
    actor: str
    """What new rows call them. Older ones may have another label, with the same number."""
    name: str
    mail: str | None


def federated(work: Work, actors: Iterable[str | None]) -> dict[str, Known]:
    """By actor name, for those that stand for a federated administrator who is still known."""
    numbers = {actor: int(found["number"]) for actor in set(actors) if actor and (found := FEDERATED.fullmatch(actor))}
    if not numbers:
        return {}
    stored = of_administrators(Administrator.id, ACTOR_NAME, Administrator.name, Administrator.mail)
    rows = work.execute(stored.where(Administrator.id.in_(numbers.values()), Administrator.issuer.is_not(None)))
    known = {number: Known(*columns) for number, *columns in rows}
    return {actor: known[number] for actor, number in numbers.items() if number in known}


def federated_called(work: Work, typed: str) -> list[str]:
    """The actor names of the federated administrators with this name, address, label or actor name."""
    stored = of_administrators(ACTOR_NAME.label("actor"), Administrator.id, Administrator.name, Administrator.mail)
    current = work.execute(stored.where(Administrator.issuer.is_not(None))).all()
    recorded = select(ABOUT).where(AuditRow.event.in_(SESSION_EVENTS + ROLE_EVENTS), ABOUT.is_not(None)).distinct()
    actors = {*work.execute(recorded).scalars(), *(row.actor for row in current)}
    parts = [found for found in map(FEDERATED.fullmatch, actors) if found]
    numbers = {row.id for row in current if _answers_to(typed, row.name, row.mail)}
    numbers |= {int(one["number"]) for one in parts if typed.lower() in (one[0].lower(), one["label"].lower())}
    return [one[0] for one in parts if int(one["number"]) in numbers]


def local_called(work: Work, typed: str) -> list[str]:
    """The principal names of the local administrators with this name or address, whom the actor may see."""
    names = (Person.given_name, Person.surname, Person.display_name)
    stored = of_administrators(ACTOR_NAME, Person.organisation_id, Person.mail, *names).where(Person.id.is_not(None))
    return [
        actor
        for actor, organisation_id, mail, *parts in work.execute(stored)
        if work.actor.may(Right.SEE_PEOPLE, organisation_id) and _answers_to(typed, " ".join(filter(None, parts)), mail)
    ]


def is_about(actors: list[str], events: Iterable[Event] = SESSION_EVENTS + ROLE_EVENTS) -> ColumnElement[bool]:
    return and_(AuditRow.event.in_(events), ABOUT.in_(actors))


def _answers_to(typed: str, name: str, mail: str | None) -> bool:
    """An address must be whole. A name may lack some words, and its order, case and accents do not count."""
    if "@" in typed:
        return typed.lower() == (mail or "").lower()
    words = set(name_words(typed))
    return bool(words) and "@" not in name and words <= set(name_words(name))
