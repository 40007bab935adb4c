"""Searches the audit log within the reader's organisations, with keyset pagination."""

import re
from contextlib import suppress
from dataclasses import asdict, dataclass
from datetime import datetime, timedelta
from functools import partial
from typing import Any

from sqlalchemy import ColumnElement, Row, Select, select

from vho.attributes.syntax import clean_text
from vho.core.actors import Right
from vho.core.audit import AuditRow, Event
from vho.core.errors import BadValue, NotAllowed, ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.organisations import organisations
from vho.support.audit_log import who

Found = Row[*tuple[Any, ...]]

LONGEST_NAME = 1024
WITHHELD = "(a name or an address)"
LARGEST_ID = 2**63 - 1
BRACKETED = re.compile(r"<([^<>]+@[^<>]+)>")
MOMENT = re.compile(r"(19[7-9]\d|2\d{3})-\d\d-\d\d(?P<minute>[ T]\d\d:\d\d(?P<second>:\d\d)?(Z|[+-]\d\d:\d\d)?)?")


@dataclass(frozen=True, kw_only=True)
class AuditQuery:
    """The filters as typed. An empty one is ignored."""

    person: str = ""
    service: str = ""
    administrator: str = ""
    event: str = ""
    org: str = ""
    since: str = ""
    until: str = ""

    @property
    def given(self) -> dict[str, str]:
        return {name: typed.strip() for name, typed in asdict(self).items() if typed.strip()}

    def without_personal_values(self, work: Work, slug: str | None) -> dict[str, str]:
        """For an export's row in this organisation. A name would outlast its owner's erasure, or be another's guest."""
        people = {name: typed for name, typed in self.given.items() if name in ("person", "administrator")}
        slugs = [slug] if slug else None
        return self.given | {name: WITHHELD for name, one in people.items() if not who.is_recorded(work, one, slugs)}


@dataclass(frozen=True)
class Search:
    """A query that has been checked, and confined to what the reader may see."""

    statement: Select[*tuple[Any, ...]]
    organisations: list[str] | None
    """None stands for the whole instance."""

    def rows(self, work: Work, *, limit: int, before: int | None = None) -> list[Found]:
        """Newest first. `before` is the id of the last row of the previous page."""
        statement = self.statement
        if before is not None:
            at = work.execute(select(AuditRow.at).where(AuditRow.id == max(0, min(before, LARGEST_ID)))).scalar()
            if at is None:  # That row has been pruned, and so has everything older.
                return []
            statement = statement.where(AuditRow.at <= at, (AuditRow.at < at) | (AuditRow.id < before))
        return list(work.execute(statement.limit(limit)))


def prepare(work: Work, query: AuditQuery) -> Search:
    slugs, errors = _readable(work, query.org), ValidationErrors()
    person = errors.cleaned("person", _name_or_address, query.person)
    administrator = errors.cleaned("administrator", _name_or_address, query.administrator)
    service = errors.cleaned("service", partial(clean_text, limit=LONGEST_NAME), query.service)
    events = errors.cleaned("event", _events, query.event)
    since = errors.cleaned("since", partial(_span, work), query.since)
    until = errors.cleaned("until", partial(_span, work), query.until)
    if since and until and since[0] >= until[1]:
        errors.add("until", _("Choose an end that is not before the start."))
    errors.refuse()
    is_routine = bool(events and {Event.SIGN_ON, Event.SIGNED_IN}.intersection(events))
    orgs = [] if slugs is None else [AuditRow.organisation.in_(slugs)]
    kinds = [AuditRow.event.in_(events)] if events else []
    wanted = [
        *([who.about(work, person, slugs)] if person else []),
        *([who.done_by(work, administrator, slugs)] if administrator else []),
        *([AuditRow.service == service] if service else []),
        *(orgs + kinds if is_routine else kinds + orgs),
    ]
    statement = select(AuditRow).where(*_by_first_index(work, wanted))
    if since:
        statement = statement.where(AuditRow.at >= since[0])
    if until:
        statement = statement.where(AuditRow.at < until[1])
    return Search(statement.order_by(AuditRow.at.desc(), AuditRow.id.desc()), slugs)


def _readable(work: Work, slug: str) -> list[str] | None:
    if slug.strip():
        organisation = organisations.find(work, slug)
        work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
        return [organisation.slug]
    if work.actor.is_operator:
        return None
    if not (orgs := organisations.open_to(work, Right.MANAGE_PEOPLE)):
        raise NotAllowed()
    return [org.slug for org in orgs]


def _by_first_index(work: Work, wanted: list[ColumnElement[bool]]) -> list[ColumnElement[bool]]:
    """Makes SQLite, which has no statistics, use the first filter's index: an expression disables the others'."""
    is_sqlite = work.connection.dialect.name == "sqlite"
    return [condition.is_(True) if n and is_sqlite else condition for n, condition in enumerate(wanted)]


def _name_or_address(typed: str) -> str:
    """Mail programs copy an address in angle brackets."""
    text = clean_text(typed, LONGEST_NAME)
    return found[1] if (found := BRACKETED.fullmatch(text)) else text


def _events(typed: str) -> list[str]:
    found = [event.value for event in Event if typed.strip() in (event, event.partition(".")[0])]
    if not found:
        raise BadValue(_("Name an event such as person.erased, or a family of them such as person."))
    return found


def _span(work: Work, typed: str) -> tuple[datetime, datetime]:
    """The start and the end of the day, minute or second that was typed."""
    if found := MOMENT.fullmatch(typed.strip()):
        with suppress(ValueError):
            start = datetime.fromisoformat(found[0])
            start = start.replace(tzinfo=start.tzinfo or work.settings.zone)
            return start, start + timedelta(seconds=1 if found["second"] else 60 if found["minute"] else 24 * 3600)
    raise BadValue(_("Write a day as 2027-06-30, or a time as 2027-06-30 14:05."))
