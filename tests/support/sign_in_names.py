"""Whose a typed name is."""

from sqlalchemy import update

from vho.core.actors import COMMAND
from vho.models.people import Person
from vho.people.accounts import sign_in_names


def store(site, username, **columns):
    with site.runtime.writing(COMMAND) as work:
        assert work.execute(update(Person).where(Person.username == username).values(**columns)).rowcount


def owner(site, typed):
    with site.runtime.reading() as work:
        found = sign_in_names.owner(work, sign_in_names.parse(typed))
    return found and found.account.username
