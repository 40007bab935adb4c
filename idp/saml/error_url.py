"""The errorURL page, where a service sends users that it could not admit (REFEDS errorURL profile 1.0)."""

import re
from dataclasses import dataclass
from datetime import UTC, datetime
from urllib.parse import quote, urlencode

from flask import Blueprint, render_template, request

from idp import session_cookie
from vho.core import sanitize
from vho.core.i18n import Phrase, _, in_language
from vho.people.organisations import organisations
from vho.protocols.saml import services
from vho.web import current
from vho.web.forms import Form, SelectField

pages = Blueprint("service_errors", __name__)


class HelpDeskForm(Form):
    organisation = SelectField(_("Which organisation gave you your account?"))


@dataclass(frozen=True)
class Explanation:
    heading: Phrase
    meaning: Phrase
    advice: Phrase


EXPLANATIONS = {
    "IDENTIFICATION_FAILURE": Explanation(
        _("The service did not get the details that it needs"),
        _("You signed in, but something that the service needs, such as your name or e-mail address, did not arrive."),
        _(
            "If you held a detail back, withdraw your consent on your account’s pages and sign in to the service "
            "again. If your account lacks the detail, your organisation can add it."
        ),
    ),
    "AUTHENTICATION_FAILURE": Explanation(
        _("The service needs a stronger sign-in"),
        _("The way in which you signed in is not enough for this service. It may want a second factor, for example."),
        _("Ask your organisation whether your account can be used for this service."),
    ),
    "AUTHORIZATION_FAILURE": Explanation(
        _("Your account has no access to the service"),
        _("The service knows who you are, but it lets in only people with a certain relationship or entitlement."),
        _("If you should have access, ask your organisation to check what your account holds."),
    ),
    "OTHER_ERROR": Explanation(
        _("A service could not let you in"),
        _("The service sent you here because it thinks that your organisation can help."),
        _("Try the service once more. If that fails too, ask for help."),
    ),
}


@pages.get("/help/error")
def page() -> str:
    language, entity_id, code = current.language(), _reported("service", 1024), _reported("code", 32)
    with current.runtime().writing(current.visitor()) as work:
        session = session_cookie.session(work)
    account = session.account if session else None
    with current.runtime().reading() as work:
        provider = services.describe(work, entity_id) if entity_id else None
        own = account and organisations.find_public(work, account.organisation_slug)
        hosts = [own] if own else organisations.not_closed(work)
        form = HelpDeskForm(request.args)
        host = own or next((host for host in hosts if host.slug == form.organisation.data), None)
        by_name = sorted(hosts, key=lambda one: one.name_in(language).lower())
        form.organisation.choices = {"": _("I do not know"), **{one.slug: one.name_in(language) for one in by_name}}
        reported = {
            "code": code if code in EXPLANATIONS else None,
            "time": _reported("time", 32),
            "service": entity_id,
            "transaction": _reported("transaction", 128),
            "context": _reported("context", 256),
        }
        facts = _facts(reported)
        return render_template(
            "saml/error_url.html",
            explanation=EXPLANATIONS.get(code, EXPLANATIONS["OTHER_ERROR"]),
            account=account,
            host=host,
            form=form if hosts else None,
            service_name=provider and in_language(provider.presentation.names, language),
            service_url=provider and services.home_page(provider, language),
            reported={name: value for name, value in reported.items() if value},
            facts=facts,
            draft=_draft(facts, account.username if account else None),
        )


def _reported(name: str, longest: int) -> str:
    """An untrusted query parameter. A placeholder that the service did not replace counts as empty."""
    value = sanitize.strip_controls(request.args.get(name, "")[:longest]).strip()
    return "" if re.fullmatch(r"ERRORURL_[A-Z]+", value) else value


def _facts(reported: dict[str, str | None]) -> list[tuple[Phrase, str]]:
    seconds, zone = reported["time"] or "", current.runtime().settings.zone
    time = datetime.fromtimestamp(int(seconds), UTC) if re.fullmatch(r"[0-9]{1,10}", seconds) else None
    facts = (
        (_("Service"), reported["service"]),
        (_("Error code"), reported["code"]),
        (_("Time of the error"), time and f"{time.astimezone(zone):%Y-%m-%d %H:%M:%S %Z}"),
        (_("Transaction"), reported["transaction"]),
        (_("Details"), reported["context"]),
    )
    return [(label, value) for label, value in facts if value]


def _draft(facts: list[tuple[Phrase, str]], username: str | None) -> str:
    """The query of a mailto URL (RFC 6068) that prefills the details for the help desk."""
    language = current.language()
    lines = [(_("Username"), username), *facts] if username else facts
    subject = EXPLANATIONS["OTHER_ERROR"].heading.into(language)
    body = "".join(f"{label.into(language)}: {value}\r\n" for label, value in lines)
    return urlencode({"subject": subject, "body": body}, quote_via=quote)
