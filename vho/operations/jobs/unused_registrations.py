"""The purge of unused registrations: deletes accounts that were not activated within the activation period.

`vho.people.activation.invitations.states` computes each deadline. It is checked again with the row locked.
"""

from sqlalchemy import select

from vho.core import batching
from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations
from vho.people.lifecycle import lifecycle


def purge(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        person_ids = due(work)
    for batch in batching.of(runtime, sorted(person_ids)):
        with runtime.writing(JOB) as work:
            accounts.lock_all(work, batch)
            for account in _overdue(work, batch):
                lifecycle.erase(work, account)


def due(work: Work) -> list[int]:
    """The ids of the people whom the purge would delete."""
    old_enough = Person.registered_at <= work.now - work.settings.accounts.activation_period
    waiting = work.execute(select(Person.id).where(Person.activated_at.is_(None), old_enough)).scalars().all()
    return [account.id for batch in batching.chunks(sorted(waiting)) for account in _overdue(work, batch)]


def _overdue(work: Work, person_ids: list[int]) -> list[Account]:
    people = [Account(*row) for row in work.execute(accounts.SELECT_ACCOUNTS.where(Person.id.in_(person_ids)))]
    states = invitations.states(work, people)
    late = {person_id for person_id, state in states.items() if state.purge_at and state.purge_at <= work.now}
    return [account for account in people if account.id in late]
