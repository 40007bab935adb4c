"""The demo's pages: its guide, its mailbox, the college's IdP, and two services that trust the signed feed."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import cast
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from flask import Blueprint, abort, current_app, redirect, render_template, request
from flask.typing import ResponseReturnValue

from admin.demo import home, mailbox, people
from admin.demo.federation import DemoService, Federation
from vho.core.runtime import Runtime
from vho.federation import store
from vho.federation.saml_config import saml_rules
from vho.saml import bindings, constants, service_provider
from vho.saml.assertions import new_id
from vho.saml.errors import BadResponse, SamlRefusal
from vho.saml.metadata.entities import IdentityProvider
from vho.web import application, current, headers

pages = Blueprint("demo", __name__, url_prefix="/demo")


@dataclass(frozen=True)
class DemoState:
    federation: Federation
    activations: people.Activations
    provider: IdentityProvider
    unanswered: dict[str, str] = field(default_factory=dict)
    """The service that sent each open AuthnRequest. The demo has one worker, so memory is enough."""


def mount(
    site: WSGIApplication, runtime: Runtime, federation: Federation, activations: people.Activations
) -> WSGIApplication:
    with runtime.reading() as work:
        provider = store.find_identity_provider(work, runtime.settings.idp_entity_id).provider
    demo = application.build("admin.demo", runtime)
    demo.extensions["demo"] = DemoState(federation, activations, provider)
    demo.register_blueprint(pages)
    application.exempt(demo, "demo.consume")

    def dispatch(environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        return (demo if f"{environ['PATH_INFO']}/".startswith("/demo/") else site)(environ, start_response)

    return dispatch


@pages.get("")
def guide() -> str:
    return render_template("guide.html", state=_state(), logins=people.LOGINS, password=people.PASSWORD)


@pages.get("/mail")
def mail() -> str:
    return render_template("mail.html", mails=mailbox.latest(current.runtime().home))


@pages.get("/home")
def sign_in_at_home() -> str:
    with current.runtime().reading() as work:
        consumer_url, fields = _state().federation.home.answer(work, request.query_string)
    headers.allow_external_forms()
    return render_template("home.html", consumer_url=consumer_url, fields=fields, visitor=home.VISITOR)


@pages.get("/<slug>")
def front(slug: str) -> str:
    return render_template("service.html", service=_service(slug), login=None, refusal=None)


@pages.get("/<slug>/sign-in")
def sign_in(slug: str) -> ResponseReturnValue:
    service, state, request_id = _service(slug), _state(), new_id()
    endpoint = next(e.location for e in state.provider.sign_on_endpoints if e.binding == constants.HTTP_REDIRECT)
    state.unanswered[request_id] = slug
    message = service_provider.authn_request(
        id=request_id,
        issuer=service.entity_id,
        destination=endpoint,
        consumer_url=service.consumer_url,
        now=current.runtime().clock(),
    )
    return redirect(bindings.redirect_url(endpoint, message, None, service.credential), 303)


@pages.post("/<slug>/acs")
def consume(slug: str) -> ResponseReturnValue:
    service = _service(slug)
    try:
        return render_template("service.html", service=service, login=_verified(service), refusal=None)
    except SamlRefusal as refusal:
        return render_template("service.html", service=service, login=None, refusal=str(refusal)), 403


def _verified(service: DemoService) -> service_provider.Login:
    runtime, state = current.runtime(), _state()
    rules = saml_rules(runtime.settings)
    inbound = service_provider.read_response(request.form, rules=rules)
    request_id = inbound.in_response_to or ""
    if state.unanswered.pop(request_id, None) != service.slug:
        raise BadResponse("The response answers no open request of this service. It may have been used already.")
    return service_provider.accept_response(
        inbound,
        state.provider,
        audience=service.entity_id,
        consumer_url=service.consumer_url,
        request_id=request_id,
        decryption=[service.credential],
        now=runtime.clock(),
        rules=rules,
    )


def _state() -> DemoState:
    return cast(DemoState, current_app.extensions["demo"])


def _service(slug: str) -> DemoService:
    return _state().federation.services.get(slug) or abort(404)
