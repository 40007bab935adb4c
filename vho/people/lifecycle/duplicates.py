"""Duplicate detection at registration, by address and name. Other organisations are never searched."""

from sqlalchemy import func, select

from vho.core import sanitize
from vho.core.actors import Right
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts, search
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.accounts.names import name_words
from vho.people.lifecycle.details import Details

MOST_SHOWN = 5


def likely(work: Work, organisation: Organisation, typed: Details) -> list[Account]:
    """Those with the same address, then those with the same name. Accounts in their grace period count too."""
    work.actor.require(Right.SEE_PEOPLE, organisation.id)
    ranked = _with_address(work, organisation, typed) + _with_name(work, organisation, typed)
    chosen = list(dict.fromkeys(ranked))[:MOST_SHOWN]
    found = accounts.fetch(work, SELECT_ACCOUNTS.where(Person.id.in_(chosen)))
    return sorted(found, key=lambda account: chosen.index(account.id))


def _with_address(work: Work, organisation: Organisation, typed: Details) -> list[int]:
    """Newest first."""
    mail = sanitize.strip_controls(typed.mail[:256]).strip().lower()
    same = select(Person.id).where(func.lower(Person.mail) == mail, Person.organisation_id == organisation.id)
    return sorted(work.execute(same).scalars(), reverse=True) if mail else []


def _with_name(work: Work, organisation: Organisation, typed: Details) -> list[int]:
    given, family = name_words(typed.given_name), name_words(typed.surname)
    if not (words := " ".join(given[:1] + family[:1])):
        return []
    near, organisation_id = search.narrowed(work, words)
    rows = work.execute(near.add_columns(Person.given_name, Person.surname).where(organisation_id == organisation.id))
    names = {row.id: {*name_words(row.given_name), *name_words(row.surname)} for row in rows}
    return sorted((number for number, name in names.items() if _are_alike({*given, *family}, name)), reverse=True)


def _are_alike(one: set[str], other: set[str]) -> bool:
    """Ignores word order, and extra names on one side."""
    shorter, longer = sorted((one, other), key=len)
    return one == other or (len(shorter) > 1 and shorter <= longer)
