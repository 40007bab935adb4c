"""Two months of sign-ins by some of the demo's people, so that the statistics have something to show."""

from dataclasses import replace
from datetime import datetime, timedelta
from random import Random

from admin.demo.federation import Federation
from vho.core.actors import COMMAND, NOBODY
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.authentication import authentication
from vho.protocols.saml import replies, services
from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest
from vho.signon import sessions
from vho.signon.release import consents, releases
from vho.support.statistics import counting

DAYS = 60
VISITOR = replace(NOBODY, address="192.0.2.1")


def make(runtime: Runtime, federation: Federation, usernames: list[str]) -> None:
    chance, now = Random(0), runtime.clock()  # noqa: S311
    with runtime.reading(COMMAND) as work:
        regulars = [accounts.find(work, username) for username in usernames]
    wiki, library = (AuthnRequest(None, one.entity_id, one.consumer_url) for one in federation.services.values())
    for days_ago in range(DAYS, 0, -1):
        with _at(runtime, now - timedelta(days=days_ago)).writing(VISITOR) as work:
            keenness = 0.15 if work.today.isoweekday() > 5 else 0.85 - 0.4 * days_ago / DAYS
            for account in regulars:
                if chance.random() < keenness:
                    _visit(work, account, chance.choice([[wiki], [wiki], [library], [wiki, library]]), chance)
    counting.roll_up(runtime)


def _at(runtime: Runtime, moment: datetime) -> Runtime:
    return replace(runtime, clock=lambda: moment)


def _visit(work: Work, account: Account, requests: list[AuthnRequest], chance: Random) -> None:
    if chance.random() < 0.1:
        authentication.record_failure(work, account, "wrong_password", requests[0].service)
    elif chance.random() < 0.04:
        authentication.record_failure(work, None, "unknown_username", requests[0].service)
    if authentication.obstacle(work, account, False, requests[0].service):
        return
    _number, token = sessions.start(work, account, None)
    if session := sessions.resume(work, token):
        for request in requests:
            service = services.find(work, request.service)
            if chance.random() < 0.02:
                replies.refuse(work, service, request, session, constants.Status.REQUEST_DENIED)
                continue
            release = releases.compute(work, account, service, request)
            if not consents.standing(work, account, release).is_agreed:
                consents.give(work, account, release, release.optional)
            replies.grant(work, service, request, session, release, constants.PASSWORD_PROTECTED_TRANSPORT)
        sessions.end(work, session)
