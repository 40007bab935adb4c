"""The `registrations` job: reminds people whose invitation is about to lapse, and purges unused registrations.

`vho.people.activation.invitations.states` computes each deadline. It is checked again with the row locked.
"""

from typing import Any

from sqlalchemy import Select, select, update

from vho.core import audit, batching, outbox
from vho.core.actors import JOB
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Link, Organisation, Person
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitation_filters, invitations
from vho.people.activation.links import FOR_ACTIVATION
from vho.people.lifecycle import lifecycle


def run(runtime: Runtime) -> None:
    purge(runtime)
    if outbox.is_enabled(runtime.settings):
        remind(runtime)


def remind(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        person_ids = work.execute(_to_remind(work)).scalars().all()
    for batch in batching.of(runtime, sorted(person_ids)):
        with runtime.writing(JOB) as work:
            accounts.lock_all(work, batch)
            for person_id in work.execute(_to_remind(work).where(Person.id.in_(batch))).scalars().all():
                _remind(work, accounts.by_id(work, person_id))


def purge(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        person_ids = due(work)
    for batch in batching.of(runtime, sorted(person_ids)):
        with runtime.writing(JOB) as work:
            accounts.lock_all(work, batch)
            for account in _overdue(work, batch):
                lifecycle.purge(work, account)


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


def _to_remind(work: Work) -> Select[*tuple[Any, ...]]:
    return (
        invitations.select_with_invitation(Person.id)
        .join(Organisation, Organisation.id == Person.organisation_id)
        .where(invitation_filters.is_lapsing(work), Link.reminded_at.is_(None), Person.mail.is_not(None))
        .where(accounts.status_column(work.today) == Status.PENDING.value, Person.directory_id.is_(None))
    )


def _remind(work: Work, account: Account) -> None:
    theirs = update(Link).where(Link.person_id == account.id, Link.purpose.in_(FOR_ACTIVATION))
    work.execute(theirs.values(reminded_at=work.now))
    outbox.add(work, Mail.INVITATION_REMINDER, to=account.mail or "", language=account.language, person_id=account.id)
    account_audit.record(work, audit.Event.LINK_REMINDED, account)
