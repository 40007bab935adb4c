"""One address for a whole sign-in. GET shows the step that is due; POST takes the answer to one, and returns to GET."""

from collections.abc import Mapping
from dataclasses import dataclass

from flask import Blueprint, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp import browser
from idp.delivery import deliver
from vho import outbox
from vho.attributes.catalogue import MAIL
from vho.attributes.policy import Reason, Withheld
from vho.people import credentials, documents
from vho.people.authentication import WrongCredentials, authenticate
from vho.people.throttles import Throttled
from vho.phrases import Phrase
from vho.saml import names
from vho.saml.authn_requests import AuthnRequest
from vho.saml.names import Status
from vho.signon import consents, flow, releases, replies, services, sign_ins
from vho.signon.replies import Reply
from vho.signon.services import Service
from vho.signon.sessions import Session
from vho.web import current, headers
from vho.work import Work

pages = Blueprint("sign_in", __name__, url_prefix="/sign-in")


@dataclass(frozen=True)
class Errand:
    """The service that is waiting for this sign-in."""

    service: Service
    request: AuthnRequest
    proved_by: int | None


@pages.get("/<token>")
def page(token: str) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        errand, session = _errand(work, token), browser.session(work)
        if errand is None:
            due = flow.admission(session)
            if not isinstance(due, Session):
                return _ask(work, None, due)
            return redirect(sign_ins.resume(work, token).wanted or url_for("account.page"), 303)
        step = flow.advance(work, errand.service, errand.request, session, errand.proved_by)
        if not isinstance(step, Reply):
            return _ask(work, errand, step)
        sign_ins.finish(work, token)
    return deliver(step)


@pages.post("/<token>")
def answer(token: str) -> ResponseReturnValue:
    if "decline" in request.form or "cancel" in request.form:
        return _give_up(token)
    if "password" in request.form:
        return _take_password(token)
    with current.runtime().writing(current.visitor()) as work:
        errand, session = _errand(work, token), browser.session(work)
        if "switch" in request.form:
            browser.sign_out(work)
        elif "accept" not in request.form:
            abort(400)
        elif session and "terms" in request.form:
            _take_terms(work, session)
        elif session and errand:
            _take_consent(work, errand, session)
    return redirect(url_for(".page", token=token), 303)


def _errand(work: Work, token: str) -> Errand | None:
    sign_in = sign_ins.resume(work, token)
    if sign_in.request is None:
        return None
    g.service_id = sign_in.request.service
    # Chromium applies form-action to the redirects after a form, and an artifact ends in one to the service.
    if sign_in.request.consumer_binding == names.HTTP_ARTIFACT:
        headers.let_forms_leave()
    return Errand(services.find_again(work, sign_in.request), sign_in.request, sign_in.proved_by)


def _ask(work: Work, errand: Errand | None, step: flow.Question) -> str:
    provider = errand and errand.service.provider
    if isinstance(step, flow.AskPassword):
        return _password_page(errand, step, step.again_of.username if step.again_of else "", {})
    if isinstance(step, flow.AskTerms):
        terms = documents.current(work, documents.Kind.TERMS)
        return render_template(
            "accept_terms.html", step=step, terms=terms, shown=_terms_shown(step.account.id, terms.version)
        )
    shown = consents.page_digest(work, step.account, step.offered)
    offers = outbox.is_enabled(work.settings) and any(map(_is_mended_by_verifying, step.offered.withheld))
    return render_template("consent.html", provider=provider, step=step, shown=shown, offers_verification=offers)


def _is_mended_by_verifying(withheld: Withheld) -> bool:
    return withheld.definition.name == MAIL and withheld.reason in (Reason.UNVERIFIED, Reason.MISSING)


def _password_page(
    errand: Errand | None, step: flow.AskPassword, username: str, faults: Mapping[str, Phrase | str]
) -> str:
    provider = errand and errand.service.provider
    username = "".join(filter(str.isprintable, username))
    return render_template("sign_in.html", provider=provider, step=step, username=username, faults=faults)


def _take_password(token: str) -> ResponseReturnValue:
    runtime, visitor = current.runtime(), current.visitor()
    with runtime.reading() as work:
        errand = _errand(work, token)
    username, password = request.form.get("username", "")[:256], request.form["password"]
    service = errand.request.service if errand else None
    try:
        account = authenticate(runtime, visitor, username, password, browser=browser.mark(), service=service)
    except WrongCredentials as wrong:
        return _password_page(errand, flow.AskPassword(), username, {"password": wrong.reason})
    except Throttled as held:
        form = _password_page(errand, flow.AskPassword(), username, {"password": held.reason})
        return form, 429, {"Retry-After": str(int(held.wait.total_seconds()) + 1)}
    with runtime.writing(visitor) as work:
        sign_ins.resume(work, token)
        sign_ins.prove(work, token, browser.sign_in(work, account))
    return redirect(url_for(".page", token=token), 303)


def _terms_shown(person_id: int, version: int) -> str:
    return f"{person_id}.{version}"


def _take_terms(work: Work, session: Session) -> None:
    """If the terms or the person changed while the page was open, it is simply shown again."""
    version = documents.current(work, documents.Kind.TERMS).version
    if request.form["terms"] == _terms_shown(session.account.id, version) and not session.has_accepted_terms:
        credentials.accept_terms(work, session.account, version)


def _take_consent(work: Work, errand: Errand, session: Session) -> None:
    """Counts only for the very release that the page showed."""
    offered = releases.compute(work, session.account, errand.service, errand.request)
    if request.form.get("shown") == consents.page_digest(work, session.account, offered):
        consents.give(work, session.account, offered, request.form.getlist("share"))


def _give_up(token: str) -> ResponseReturnValue:
    with current.runtime().writing(current.visitor()) as work:
        errand = _errand(work, token)
        if errand is None:
            browser.sign_out(work)
            return redirect(url_for("about.start"), 303)
        status = Status.REQUEST_DENIED if "decline" in request.form else Status.AUTHN_FAILED
        reply = replies.refuse(work, errand.service, errand.request, browser.session(work), status)
        sign_ins.finish(work, token)
    return deliver(reply)
