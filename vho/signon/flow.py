"""The one place that picks the next step of a sign-in. Pages return here, and never to each other."""

from collections.abc import Collection
from dataclasses import dataclass

from vho.people.accounts import Account
from vho.people.authentication import StaleDirectory
from vho.saml import names
from vho.saml.authn_requests import AuthnRequest
from vho.saml.contexts import choose_context
from vho.saml.names import Status
from vho.signon import access, consents, releases, replies
from vho.signon.releases import Release
from vho.signon.replies import Reply
from vho.signon.services import Service
from vho.signon.sessions import Session
from vho.work import Work

# Plain HTTP is allowed only on loopback, so a password never crosses a network unprotected.
PASSWORD_CONTEXTS = (names.PASSWORD_PROTECTED_TRANSPORT, names.PASSWORD)


@dataclass(frozen=True, slots=True)
class AskPassword:
    again_of: Account | None = None
    """Who is signed in already, when the service insists on the password anyway."""


@dataclass(frozen=True, slots=True)
class AskTerms:
    account: Account


@dataclass(frozen=True, slots=True)
class AskConsent:
    account: Account
    offered: Release
    unticked: Collection[str]
    is_renewal: bool


Question = AskPassword | AskTerms | AskConsent


def admission(session: Session | None, *, is_fresh_enough: bool = True) -> Session | AskPassword | AskTerms:
    """What every sign-in needs, whether it leads to a service or to the person's own pages."""
    if session is None or not is_fresh_enough:
        return AskPassword(session.account if session else None)
    if session.is_stale:
        raise StaleDirectory(session.account)
    return session if session.has_accepted_terms else AskTerms(session.account)


def advance(
    work: Work, service: Service, request: AuthnRequest, session: Session | None, proved_by: int | None = None
) -> Question | Reply:
    step = _next_step(work, service, request, session, proved_by)
    if isinstance(step, Question) and request.is_passive:
        step = Status.NO_PASSIVE
    return replies.refuse(work, service, request, session, step) if isinstance(step, Status) else step


def _next_step(
    work: Work, service: Service, request: AuthnRequest, session: Session | None, proved_by: int | None
) -> Question | Status | Reply:
    if request.failure:
        return request.failure
    context = choose_context(request, PASSWORD_CONTEXTS)
    if context is None:
        return Status.NO_AUTHN_CONTEXT
    if request.is_passive and session and session.is_stale:
        return Status.NO_PASSIVE
    admitted = admission(session, is_fresh_enough=not request.force_authn or bool(session and session.id == proved_by))
    if not isinstance(admitted, AskPassword) and (barrier := access.barrier(service, admitted.account)):
        if request.is_passive:
            return Status.NO_PASSIVE
        raise access.Barred(barrier, admitted.account, request.service)
    if not isinstance(admitted, Session):
        return admitted
    offered = releases.compute(work, admitted.account, service, request)
    if request.name_id_format not in (None, offered.name_id_format):
        return Status.INVALID_NAME_ID_POLICY
    if service.is_own:
        return replies.grant(work, service, request, admitted, offered, context)
    consent = consents.standing(work, admitted.account, offered)
    if not consent.is_agreed:
        return AskConsent(admitted.account, offered, consent.unticked, consent.was_given)
    return replies.grant(work, service, request, admitted, consent.release, context)
