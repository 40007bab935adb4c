"""Who in an organisation is probably the person about to be registered. Other organisations are never searched."""

import re

from sqlalchemy import false, func, or_, select

from vho import printable
from vho.actors import Right
from vho.people import searching
from vho.people.accounts import EVERYONE, Account
from vho.people.details import Details
from vho.people.models import Organisation, Person
from vho.people.names import fold
from vho.work import Work

MOST_SHOWN = 5


def likely(work: Work, organisation: Organisation, typed: Details) -> list[Account]:
    """Those with the same address, then those with the same name. Accounts in their grace period count too."""
    work.actor.require(Right.SEE_PEOPLE, organisation.id)
    given, family = _words(typed.given_name), _words(typed.surname)
    mail = printable.only(typed.mail[:256]).strip().lower()
    has_mail = func.lower(Person.mail) == mail if mail else false()
    held = " ".join(given[:1] + family[:1])
    near = select(Person.id, Person.given_name, Person.surname, has_mail.label("has_mail")).where(
        Person.organisation_id == organisation.id, or_(has_mail, searching.matches(held) if held else false())
    )
    ranked = sorted(
        (not row.has_mail, -row.id)
        for row in work.execute(near)
        if row.has_mail or _are_alike({*given, *family}, {*_words(row.given_name), *_words(row.surname)})
    )
    chosen = [-rank[1] for rank in ranked[:MOST_SHOWN]]
    found = [Account(*row) for row in work.execute(EVERYONE.where(Person.id.in_(chosen)))]
    return sorted(found, key=lambda account: chosen.index(account.id))


def _words(name: str | None) -> list[str]:
    return re.findall(r"[\w']+", fold((name or "")[:256]))


def _are_alike(one: set[str], other: set[str]) -> bool:
    """The order makes no difference, and nor does a further name on one side."""
    shorter, longer = sorted((one, other), key=len)
    return one == other or (len(shorter) > 1 and shorter <= longer)
