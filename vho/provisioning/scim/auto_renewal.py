"""The job that extends the accounts of active SCIM users, because clients send only changes."""

from dataclasses import replace
from datetime import timedelta

from sqlalchemy import select

from vho.core import batching
from vho.core.actors import JOB, Grant, Role
from vho.core.runtime import Runtime
from vho.models.people import Organisation, Person
from vho.models.scim import ScimUser
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.scim import invitations, tokens, users
from vho.provisioning.scim.updates import horizon

LONGEST_TOKEN_IDLE = timedelta(days=90)


def run(runtime: Runtime) -> None:
    with runtime.reading(JOB) as work:
        active = tokens.organisations_active_since(work, work.now - LONGEST_TOKEN_IDLE)
        served = work.db.scalars(select(Organisation).where(Organisation.id.in_(active.correlate(None)))).all()
    for organisation in served:
        _renew(runtime, organisation)
    invitations.run(runtime)


def _renew(runtime: Runtime, organisation: Organisation) -> None:
    # The job gets no more rights than the client has.
    actor = replace(JOB, grants=frozenset({Grant(Role.MANAGER, organisation.id)}))
    with runtime.reading(actor) as work:
        is_ending = (Person.expires_on == ScimUser.kept_until) & (Person.expires_on <= horizon(work, organisation))
        is_due = users.is_provisioned(organisation.id) & Person.suspended_at.is_(None) & is_ending
        due = work.execute(select(Person.id).join(ScimUser).where(is_due)).scalars().all()
    for batch in batching.of(runtime, sorted(due)):
        with runtime.writing(actor) as work:
            last_day = organisations.default_end(organisations.lock(work, organisation), work.today)
            accounts.lock_all(work, batch)
            for user in work.db.scalars(select(ScimUser).join(Person).where(Person.id.in_(batch), is_due)).all():
                account = accounts.by_id(work, user.person_id)
                if roles.covers_roles_of(work, account):
                    user.kept_until = lifecycle.extend(work, account, last_day.isoformat()).expires_on
