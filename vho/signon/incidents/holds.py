"""Holding an account: it is suspended, signed out, and neither resumed nor erased until the operator releases it."""

from sqlalchemy import select

from vho.actors import Actor
from vho.audit import Event
from vho.people import account_audit, accounts, lifecycle, links
from vho.people.accounts import Account
from vho.runtime import Runtime
from vho.signon import logout_calls, logouts
from vho.signon.logouts import State
from vho.signon.models import SessionRow
from vho.work import Work


def hold(runtime: Runtime, actor: Actor, username: str) -> None:
    """The hold is committed before any service is called, so one that is down cannot delay it."""
    actor.require_operator()
    with runtime.writing(actor) as work:
        account = accounts.find(work, username)
        if accounts.lock(work, account).held_at:
            return
        lifecycle.hold(work, account)
        # Whoever took the account may have a link for a new password.
        links.void(work, account)
        latest = select(SessionRow.id).where(SessionRow.person_id == account.id, SessionRow.successor_id.is_(None))
        ticket = logouts.begin(work, account.id, work.execute(latest).scalars().all())
    logout_calls.tell(runtime, ticket)
    with runtime.writing(actor) as work:
        for service, is_confirmed in _confirmations(work, ticket).items():
            account_audit.record(work, Event.INCIDENT_LOGOUT, account, service=service, confirmed=is_confirmed)


def release(work: Work, account: Account) -> None:
    """The account stays suspended, until someone decides that it is safe to resume."""
    work.actor.require_operator()
    person = accounts.lock(work, account)
    if person.held_at:
        person.held_at = None
        account_audit.record(work, Event.INCIDENT_RELEASED, account)


def _confirmations(work: Work, ticket: str) -> dict[str, bool]:
    """A service counts only if it confirmed for every browser."""
    confirmed: dict[str, bool] = {}
    if logout := logouts.by_ticket(work, ticket):
        for browser in {party.browser_hash for party in logout.parties}:
            for service, state in logout.outcomes(browser).items():
                confirmed[service] = confirmed.get(service, True) and state is State.CONFIRMED
    return confirmed
