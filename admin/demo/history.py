"""Two months of made-up sign-ins, so that the demo's statistics have something to show."""

from dataclasses import replace
from datetime import timedelta
from random import Random

from admin.demo.federation import Federation
from vho.core.actors import COMMAND, NOBODY
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.authentication import authentication
from vho.protocols.saml import services
from vho.signon import flow, sessions
from vho.signon.release import consents
from vho.signon.request import SignOnRequest
from vho.support.statistics import counting

DAYS = 60
VISITOR = replace(NOBODY, address="192.0.2.1")


def backdated(runtime: Runtime, days: int) -> Runtime:
    return replace(runtime, clock=lambda: runtime.clock() - timedelta(days=days))


def make(runtime: Runtime, federation: Federation, usernames: list[str]) -> None:
    rng = Random(0)  # noqa: S311
    with runtime.reading(COMMAND) as work:
        regulars = [accounts.find(work, username) for username in usernames]
    wiki, library = (one.entity_id for one in federation.services.values())
    for days_ago in range(DAYS, 0, -1):
        with backdated(runtime, days_ago).writing(VISITOR) as work:
            probability = 0.15 if work.today.isoweekday() > 5 else 0.85 - 0.4 * days_ago / DAYS
            for account in regulars:
                if rng.random() < probability:
                    _visit(work, account, rng.choice([[wiki], [wiki], [library], [wiki, library]]), rng)
    counting.roll_up(runtime)


def _visit(work: Work, account: Account, entity_ids: list[str], rng: Random) -> None:
    if rng.random() < 0.1:
        authentication.record_failure(work, account, "wrong_password", entity_ids[0])
    elif rng.random() < 0.04:
        authentication.record_failure(work, None, "unknown_username", entity_ids[0])
    if authentication.record_refusal(work, account, False, entity_ids[0]):
        return
    _number, token = sessions.start(work, authentication.Verified(account), None)
    if session := sessions.resume(work, token):
        for entity_id in entity_ids:
            request = SignOnRequest(service=services.find(work, entity_id))
            if rng.random() < 0.02:
                flow.cancel(work, request, session, None, declined=True)
            elif isinstance(step := flow.advance(work, request, session), flow.AskConsent):
                shown = consents.page_digest(work, account, step.offered)
                consents.give(work, session, request, shown, step.offered.optional)
                flow.advance(work, request, session)
        sessions.end(work, session)
