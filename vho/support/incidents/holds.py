"""Incident holds. A held account is suspended and signed out, and cannot be resumed or erased until its release."""

from contextlib import suppress
from dataclasses import replace
from datetime import date

from vho.core.actors import Actor
from vho.core.audit import Event
from vho.core.bulkheads import Overloaded
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.logout import QueuedLogout
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.lifecycle import lifecycle
from vho.protocols.saml.logout import delivery as logout_delivery
from vho.protocols.saml.logout import revocation


def hold(runtime: Runtime, actor: Actor, username: str) -> None:
    """The hold is committed before any service is called, so one that is down cannot delay it."""
    actor.require_operator()
    with runtime.writing(actor) as work:
        account = accounts.find(work, username)
        if not place(work, account):
            return
    # The operator needs to know now whom to warn, so the first attempt does not wait for the job.
    with suppress(Overloaded), runtime.bulkheads.remote_call("logout for an incident"):
        logout_delivery.deliver(runtime, QueuedLogout.username == account.username, actor=actor)


def place(work: Work, account: Account) -> bool:
    """The hold, with its logouts only queued. False if the account was held already."""
    work.actor.require_operator()
    if accounts.lock(work, account).held_at:
        return False
    lifecycle.hold(work, account)
    # The attacker may have a password reset link.
    links.unchecked_revoke_all(work, account)
    revocation.unchecked_revoke_for_incident(work, account)
    return True


def erasure_day(work: Work, account: Account) -> date | None:
    """When a job would erase the account after its release. None for a role holder."""
    return lifecycle.erasure_day(work, replace(account, held_at=None))


def release(work: Work, account: Account) -> None:
    """The account stays suspended, until someone decides that it is safe to resume."""
    work.actor.require_operator()
    person = accounts.lock(work, account)
    if person.held_at:
        person.held_at = None
        account_audit.record(work, Event.INCIDENT_RELEASED, account)
