"""Lists of groups and of their members, each in a fixed number of statements."""

import re
from collections.abc import Collection, Sequence
from dataclasses import dataclass
from datetime import date

from sqlalchemy import ColumnElement, func, select

from vho.core import sanitize
from vho.core.actors import Right
from vho.core.errors import ValidationErrors
from vho.core.i18n import _, ngettext
from vho.core.work import Work
from vho.models.groups import Binding, Group, Membership
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts, search
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.accounts.names import fold, normal_username

MOST_AT_ONCE = 250
UNKNOWN_NAMES_SHOWN = 10


@dataclass(frozen=True, slots=True)
class GroupSummary:
    id: int
    name: str
    organisation: Organisation
    members: int
    """Without those whose membership has ended."""
    values: int


@dataclass(frozen=True, slots=True)
class Member:
    account: Account
    ends_on: date | None


def summaries(work: Work, orgs: Sequence[Organisation], words: str = "") -> list[GroupSummary]:
    by_id = {org.id: org for org in orgs if work.actor.may(Right.MANAGE_PEOPLE, org.id)}
    lasts = Membership.runs_on(work.today)
    members = select(func.count()).where(Membership.group_id == Group.id, lasts).scalar_subquery()
    values = select(func.count(Binding.value.distinct())).where(Binding.group_id == Group.id).scalar_subquery()
    rows = select(Group.id, Group.name, Group.organisation_id, members, values).where(Group.organisation_id.in_(by_id))
    found = (GroupSummary(id, name, by_id[org], *counts) for id, name, org, *counts in work.execute(rows))
    wanted = fold(words).split()
    matching = (group for group in found if all(word in fold(group.name) for word in wanted))
    return sorted(matching, key=lambda group: (fold(group.name), group.id))


def members(work: Work, group: Group, words: str = "", *, offset: int = 0, limit: int | None = None) -> list[Member]:
    """Those whose membership has ended are listed too, so that it can be renewed."""
    rows = SELECT_ACCOUNTS.join(Membership).add_columns(Membership.ends_on).where(*_members(work, group, words))
    page = work.execute(rows.order_by(Person.search_text).offset(offset).limit(limit))
    return [Member(Account(*row[:-1]), row[-1]) for row in page]


def count(work: Work, group: Group, words: str = "") -> int:
    counting = select(func.count(Person.id)).join(Membership).where(*_members(work, group, words))
    return int(work.execute(counting).scalar_one())


def members_named(work: Work, group: Group, usernames: Sequence[str]) -> list[Account]:
    """Skips anyone who has left since the list was shown."""
    named = Person.username.in_([normal_username(typed) for typed in usernames[:MOST_AT_ONCE]])
    return accounts.fetch(work, SELECT_ACCOUNTS.join(Membership).where(named, *_members(work, group, "")))


def current_among(work: Work, group: Group, people: Collection[Account]) -> set[int]:
    theirs = Membership.person_id.in_([account.id for account in people])
    rows = select(Membership.person_id).where(Membership.group_id == group.id, theirs, Membership.runs_on(work.today))
    return set(work.execute(rows).scalars())


def people_named(work: Work, group: Group, typed: str, errors: ValidationErrors) -> list[Account]:
    """The people of the group's organisation with these usernames, principal names or e-mail addresses."""
    work.actor.require(Right.MANAGE_PEOPLE, group.organisation_id)
    names = list(dict.fromkeys(re.findall(r"[^ ,;]+", sanitize.controls_to_spaces(typed.lower()))))
    if len(names) > MOST_AT_ONCE:
        fix = ngettext("Add at most {count} person at a time.", "Add at most {count} people at a time.", MOST_AT_ONCE)
        errors.add("usernames", fix)
        return []
    named = Person.username.in_([name.partition("@")[0] for name in names]) | func.lower(Person.mail).in_(names)
    by_name: dict[str, list[Account]] = {}
    for account in accounts.fetch(work, SELECT_ACCOUNTS.where(Person.organisation_id == group.organisation_id, named)):
        for name in {account.username, account.principal_name, (account.mail or "").lower()}:
            by_name.setdefault(name, []).append(account)
    if unknown := [name[:80] for name in names if name not in by_name]:
        shown = ", ".join(unknown[:UNKNOWN_NAMES_SHOWN])
        fix = _("Correct or remove these, which match nobody in this organisation: {names}", names=shown)
        errors.add("usernames", fix)
    elif shared := [name for name in names if len(by_name[name]) > 1]:
        errors.add("usernames", _("Use a username instead of {address}, which several people have.", address=shared[0]))
    return list({by_name[name][0].id: by_name[name][0] for name in names if name in by_name}.values())


def _members(work: Work, group: Group, words: str) -> list[ColumnElement[bool]]:
    work.actor.require(Right.MANAGE_PEOPLE, group.organisation_id)
    return [Membership.group_id == group.id, Person.organisation_id == group.organisation_id, search.matches(words)]
