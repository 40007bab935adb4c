"""The erased accounts that a search may be after. Only their audit rows remain, so only the username can be matched."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from rapidfuzz.distance import OSA
from sqlalchemy import ColumnElement, false, func, select

from vho.core.actors import JOB
from vho.core.audit import AuditRow, Event
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.accounts import search_terms, spellings, usernames
from vho.people.accounts.search_terms import Term
from vho.people.lifecycle import lifecycle

SHORTEST_INSIDE = 4
"""A word this long also counts within a username, as in jweiss, and with one wrong letter."""


@dataclass(frozen=True)
class Erased:
    username: str
    organisation: Organisation
    day: date
    by: str
    """As audit rows name them."""
    cause: str | None
    cohort: str | None

    @property
    def explanation(self) -> Phrase:
        if self.cause == lifecycle.UNUSED:
            return _("Purged on {day}, because the account was never activated.", day=self.day)
        if self.by == JOB.name:
            return _("Erased automatically on {day}, because the account had ended or was never used.", day=self.day)
        return _("Erased on {day}.", day=self.day)


def find(work: Work, typed: str, organisation: Organisation | None = None, *, limit: int) -> list[Erased]:
    """The latest first, in the organisations that the actor may see. A username that is back in use is left out."""
    addresses = {address for term in search_terms.read(typed) for address in term.addresses}
    words = [_ways(term) for term in search_terms.beside_addresses(typed)]
    is_principal_name = (AuditRow.username + "@" + Organisation.scope).in_(addresses)
    every = sorted(set().union(*words))
    bare = func.replace(func.replace(func.replace(AuditRow.username, ".", ""), "-", ""), "_", "")
    is_alike = bare.regexp_match("|".join(map(re.escape, every))) if every else false()
    rows = (
        select(AuditRow.id, AuditRow.username, is_principal_name.label("is_named"))
        .join(Organisation, Organisation.slug == AuditRow.organisation)
        .where(AuditRow.event == Event.PERSON_ERASED, is_principal_name | is_alike, *_within(work, organisation))
        .order_by(AuditRow.at.desc(), AuditRow.id.desc())
    )
    latest: dict[str, int] = {}
    for row in work.execute(rows).all() if addresses or words else ():
        if len(latest) < limit and (row.is_named or _fits(row.username, words)):
            latest.setdefault(row.username, row.id)
    if not latest:
        return []
    chosen = rows.with_only_columns(AuditRow, Organisation).where(AuditRow.id.in_(latest.values()))
    return [_erased(work, *row) for row in work.db.execute(chosen)]


def _within(work: Work, organisation: Organisation | None) -> list[ColumnElement[bool]]:
    is_back = select(Person.id).where(Person.username == AuditRow.username, Person.organisation_id == Organisation.id)
    conditions = [~is_back.exists(), *([Organisation.id == organisation.id] if organisation else [])]
    visible = Organisation.id.in_({grant.organisation_id for grant in work.actor.grants})
    return conditions if work.actor.is_operator else [*conditions, visible]


def _ways(term: Term) -> set[str]:
    """How the word may stand in a username."""
    ways = spellings.as_one_word(term.typed)
    ways |= {*map(spellings.contracted, ways), usernames.latin(term.typed).replace("-", "")}
    return {way for way in ways if way and way.isascii()}


def _fits(username: str, words: Sequence[set[str]]) -> bool:
    """A suggested username has no middle names, so two words are enough."""
    parts = re.split("[._]", username.replace("-", ""))

    def holds(way: str) -> bool:
        if len(way) < SHORTEST_INSIDE:
            return any(part.startswith(way) for part in (*parts, *username.split("-")))
        return way in "".join(parts) or any(OSA.distance(way, part.rstrip("0123456789")) <= 1 for part in parts)

    return bool(words) and sum(any(map(holds, ways)) for ways in words) >= min(len(words), 2)


def _erased(work: Work, row: AuditRow, organisation: Organisation) -> Erased:
    day = row.at.astimezone(work.settings.zone).date()
    return Erased(row.username or "", organisation, day, row.actor, row.details.get("cause"), row.details.get("cohort"))
