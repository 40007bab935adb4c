"""Where a sign-in leads, and which of its steps is due."""

from dataclasses import dataclass

from flask import Response, g, url_for

from vho.core.work import Work
from vho.protocols.saml import services
from vho.protocols.saml.services import Service
from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest
from vho.saml.constants import Status
from vho.signon import flow, pending
from vho.signon.pending import SignIn
from vho.signon.sessions import Progress, Session
from vho.web import headers, repeats


@dataclass(frozen=True)
class RequestContext:
    """The service that is waiting for this sign-in."""

    service: Service
    request: AuthnRequest


@dataclass(frozen=True)
class Pending:
    sign_in: SignIn
    errand: RequestContext | None
    """None on the way to the person's own pages."""

    @property
    def service_id(self) -> str | None:
        return self.errand.request.service if self.errand else None

    def lacks_password(self, session: Session) -> bool:
        """A passkey began the session, and still counts here."""
        is_forced = self.errand.request.force_authn if self.errand else self.sign_in.is_forced
        return session.password_at is None and (not is_forced or session.id == self.sign_in.proved_by)

    def due(self, work: Work, session: Progress) -> flow.Admission | flow.Authenticated | Session | Status:
        sign_in, errand = self.sign_in, self.errand
        if errand is None:
            return flow.admission(session, is_forced=sign_in.is_forced, proved_by=sign_in.proved_by)
        return flow.authentication(work, errand.service, errand.request, session, sign_in.proved_by)


def resume(work: Work, token: str) -> Pending:
    sign_in = pending.resume(work, token)
    if sign_in.request is None:
        return Pending(sign_in, None)
    g.service_id = sign_in.request.service
    # Chromium applies form-action to the redirects after a form, and an artifact ends in one to the service.
    if sign_in.request.consumer_binding == constants.HTTP_ARTIFACT:
        headers.let_forms_leave()
    return Pending(sign_in, RequestContext(services.find_again(work, sign_in.request), sign_in.request))


def go_on(token: str) -> Response:
    return repeats.go_on_at(url_for("sign_in.page", token=token))
