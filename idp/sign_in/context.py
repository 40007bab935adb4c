"""The request context of a pending sign-in. This is where the protocols meet the sign-in pages."""

from collections.abc import Callable
from dataclasses import dataclass

from flask import Response, g, url_for

from idp.saml import delivery
from idp.saml.delivery import Delivery
from vho.core.work import Work
from vho.signon import flow, pending
from vho.signon.outcomes import DenialReason, Outcome
from vho.signon.pending import SignIn
from vho.signon.request import SignOnRequest
from vho.signon.sessions import AuthenticationState, Session
from vho.web import double_submit


@dataclass(frozen=True)
class RequestContext:
    """The request that a sign-in answers, and its protocol's way of responding."""

    request: SignOnRequest
    respond: Callable[[Work, Outcome], Delivery]


@dataclass(frozen=True)
class Pending:
    sign_in: SignIn
    target: RequestContext | None
    """What the sign-in leads to. None for the account pages."""

    def lacks_password(self, work: Work, session: Session) -> bool:
        """The session began with a passkey that still counts here, so a password is added to it."""
        is_forced = self.target.request.forces(session, work.now) if self.target else self.sign_in.is_forced
        return session.password_at is None and (not is_forced or session.id == self.sign_in.proved_by)

    def due(
        self, work: Work, session: AuthenticationState
    ) -> flow.AuthenticationStep | flow.Authenticated | Session | DenialReason:
        if self.target is None:
            return flow.admission(session, is_forced=self.sign_in.is_forced, proved_by=self.sign_in.proved_by)
        return flow.authentication(work, self.target.request, session, self.sign_in.proved_by)


def resume(work: Work, token: str) -> Pending:
    sign_in = pending.resume(work, token)
    if sign_in.message is None:
        return Pending(sign_in, None)
    g.service_id = sign_in.service
    return Pending(sign_in, RequestContext(*delivery.resume(work, sign_in.message)))


def next_step(token: str) -> Response:
    return double_submit.redirect_to_step(url_for("sign_in.page", token=token))
