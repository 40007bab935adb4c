"""The one place that picks the next step of a sign-in. Pages return here, and never to each other."""

from collections.abc import Collection
from dataclasses import dataclass
from enum import StrEnum, auto

from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication.authentication import StaleDirectory
from vho.protocols.saml import replies
from vho.protocols.saml.replies import Reply
from vho.protocols.saml.services import Service
from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest
from vho.saml.constants import Status
from vho.signon.contexts import choose_context
from vho.signon.release import consents, releases
from vho.signon.release.releases import Release
from vho.signon.services import access
from vho.signon.sessions import PartialSession, Progress, Session

# Plain HTTP is allowed only on loopback, so a password never crosses a network unprotected.
PASSWORD_CONTEXTS = (constants.PASSWORD_PROTECTED_TRANSPORT, constants.PASSWORD)
EVERY_CONTEXT = (constants.REFEDS_MFA, constants.REFEDS_SFA, *PASSWORD_CONTEXTS)


class Again(StrEnum):
    """Why someone who has signed in meets the first page again."""

    FORCED = auto()
    BEFORE_ENROLMENT = auto()
    PASSKEY_WILL_NOT_DO = auto()


@dataclass(frozen=True, slots=True)
class AskPassword:
    again_of: Account | None = None
    why: Again | None = None

    @property
    def takes_passkey(self) -> bool:
        return self.why in (None, Again.FORCED)


@dataclass(frozen=True, slots=True)
class AskFactor:
    account: Account


@dataclass(frozen=True, slots=True)
class AskEnrolment:
    account: Account
    is_for_service: bool
    """Otherwise their organisation requires it, for every sign-in."""


@dataclass(frozen=True, slots=True)
class AskTerms:
    account: Account


@dataclass(frozen=True, slots=True)
class AskConsent:
    account: Account
    offered: Release
    unticked: Collection[str]
    is_renewal: bool


@dataclass(frozen=True, slots=True)
class Authenticated:
    session: Session
    context: str


Admission = AskPassword | AskFactor | AskEnrolment | AskTerms
Question = Admission | AskConsent


def admission(session: Progress, *, is_forced: bool = False, proved_by: int | None = None) -> Session | Admission:
    """What every sign-in needs, whether it leads to a service or to the person's own pages."""
    if session is None:
        return AskPassword()
    # Starting anew drops a session's factors, so whatever the proved one has was given since.
    if is_forced and session.id != proved_by:
        return AskPassword(session.account, Again.FORCED)
    if isinstance(session, PartialSession):
        if session.account.has_factor:
            return AskFactor(session.account)
        return _enrolment(session.account, session.is_password_recent, is_for_service=False)
    if session.is_stale:
        raise StaleDirectory(session.account)
    return session if session.has_accepted_terms else AskTerms(session.account)


def authentication(
    work: Work, service: Service, request: AuthnRequest, session: Progress, proved_by: int | None
) -> Authenticated | Admission | Status:
    """Everything before consent. It changes nothing, so a page can ask whether an answer is due."""
    if request.failure:
        return request.failure
    if choose_context(request, EVERY_CONTEXT) is None:
        return Status.NO_AUTHN_CONTEXT
    if request.is_passive and isinstance(session, Session) and session.is_stale:
        return Status.NO_PASSIVE
    admitted = admission(session, is_forced=request.force_authn, proved_by=proved_by)
    if isinstance(admitted, Session | AskTerms) and (barrier := access.barrier(service, admitted.account)):
        if request.is_passive:
            return Status.NO_PASSIVE
        raise access.Barred(barrier, admitted.account, request.service)
    return _step_up(work, service, request, admitted) if isinstance(admitted, Session) else admitted


def advance(
    work: Work, service: Service, request: AuthnRequest, session: Progress, proved_by: int | None = None
) -> Question | Reply:
    due = authentication(work, service, request, session, proved_by)
    step = _release(work, service, request, due.session, due.context) if isinstance(due, Authenticated) else due
    if isinstance(step, Question) and request.is_passive:
        step = Status.NO_PASSIVE
    return replies.refuse(work, service, request, session, step) if isinstance(step, Status) else step


def takes_passkey_alone(request: AuthnRequest) -> bool:
    return choose_context(request, (constants.REFEDS_MFA,)) is not None


def status_on_leaving(request: AuthnRequest, step: object, *, declined: bool) -> Status:
    """REFEDS MFA: a service learns that what it needs cannot be had."""
    is_enrolling = isinstance(step, AskEnrolment) or (
        isinstance(step, AskPassword) and step.why is Again.BEFORE_ENROLMENT
    )
    if is_enrolling or (isinstance(step, AskFactor) and not choose_context(request, EVERY_CONTEXT[1:])):
        return Status.NO_AUTHN_CONTEXT
    return Status.REQUEST_DENIED if declined else Status.AUTHN_FAILED


def _step_up(
    work: Work, service: Service, request: AuthnRequest, session: Session
) -> Authenticated | Admission | Status:
    account, has_password, has_factor = session.account, bool(session.password_at), bool(session.factor_at)
    context = choose_context(request, _contexts(account, password=has_password, factor=has_factor))
    if context and (has_factor or not service.requires_factor_of(account)):
        return Authenticated(session, context)
    if choose_context(request, _contexts(account, password=True, factor=True)) is None:
        return Status.NO_AUTHN_CONTEXT
    if not has_password:
        return AskPassword(account, Again.PASSKEY_WILL_NOT_DO)
    return _enrolment(account, session.may_change_factors(work.now), is_for_service=True)


def _contexts(account: Account, *, password: bool, factor: bool) -> list[str]:
    """What is true of such a sign-in, strongest first. A factor with no password is a passkey alone."""
    contexts = []
    if factor and not account.is_test:
        contexts.append(constants.REFEDS_MFA)
    if password and account.is_password_judged and account.directory_id is None and not account.is_test:
        contexts.append(constants.REFEDS_SFA)
    return [*contexts, *(PASSWORD_CONTEXTS if password else ())] or [constants.UNSPECIFIED_CONTEXT]


def _enrolment(account: Account, is_password_recent: bool, *, is_for_service: bool) -> AskEnrolment | AskPassword:
    """Whoever finds a browser left open must not turn its session into two factors of their own."""
    return AskEnrolment(account, is_for_service) if is_password_recent else AskPassword(account, Again.BEFORE_ENROLMENT)


def _release(
    work: Work, service: Service, request: AuthnRequest, admitted: Session, context: str
) -> AskConsent | Status | Reply:
    offered = releases.compute(work, admitted.account, service, request)
    if request.name_id_format not in (None, offered.name_id_format):
        return Status.INVALID_NAME_ID_POLICY
    if service.is_own:
        return replies.grant(work, service, request, admitted, offered, context)
    consent = consents.standing(work, admitted.account, offered)
    if not consent.is_agreed:
        return AskConsent(admitted.account, offered, consent.unticked, consent.was_given)
    return replies.grant(work, service, request, admitted, consent.release, context)
