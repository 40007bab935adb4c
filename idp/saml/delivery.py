"""Delivers a Response by the HTTP-POST or the Artifact binding (SAML Bindings 3.5 and 3.6)."""

from collections.abc import Callable
from functools import lru_cache, partial

from flask import redirect, render_template
from flask.typing import ResponseReturnValue
from markupsafe import escape

from vho.core.i18n import Language, in_language
from vho.core.work import Work
from vho.protocols.saml import artifacts, web_sso
from vho.protocols.saml.web_sso import Exchange, Reply
from vho.saml import constants
from vho.signon.outcomes import Outcome
from vho.signon.request import SignOnRequest
from vho.web import current, headers

Delivery = Callable[[], ResponseReturnValue]
"""Signs and sends a response. Call it after the commit, when the identifiers and the audit row are stored."""


def resume(work: Work, serialised: str) -> tuple[SignOnRequest, Callable[[Work, Outcome], Delivery]]:
    """The request of a pending sign-in, and the function that responds to it."""
    exchange = web_sso.resume(work, serialised)
    # Chromium applies form-action to the redirects after a form, and the Artifact binding redirects to the service.
    if exchange.message.consumer_binding == constants.HTTP_ARTIFACT:
        headers.allow_external_forms()
    return exchange.sign_on_request(), partial(respond, exchange)


def respond(exchange: Exchange, work: Work, outcome: Outcome) -> Delivery:
    return partial(_deliver, exchange.reply(work, outcome))


def _deliver(reply: Reply) -> ResponseReturnValue:
    web_sso.warn_of_cbc(current.runtime(), reply)
    if reply.request.consumer_binding == constants.HTTP_ARTIFACT:
        return redirect(artifacts.issue(current.runtime(), current.visitor(), reply), 303)
    headers.allow_external_forms()
    language = current.language()
    name = in_language(reply.service.presentation.names, language)
    before, after = _frame(current.runtime().secret, language, name, reply.request.consumer_url, reply.is_success)
    fields = (f'<input type="hidden" name="{key}" value="{escape(text)}">' for key, text in reply.form_fields().items())
    return "".join((before, *fields, after))


@lru_cache(maxsize=256)
def _frame(_instance: object, _language: Language, name: str | None, consumer_url: str, is_success: bool) -> list[str]:
    """The page around the form fields. It is cached, since rendering it takes a tenth of a sign-on's time."""
    page = render_template("saml/deliver.html", name=name, consumer_url=consumer_url, is_success=is_success)
    return page.split("<!-- fields -->")
