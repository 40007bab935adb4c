"""The page for each step of a sign-in."""

from collections.abc import Mapping
from functools import partial

from flask import render_template, request, session

from idp.factors import challenge, enrolment, passkeys
from idp.sign_in.context import RequestContext
from vho.attributes.catalogue import MAIL
from vho.attributes.policy import Reason, Withheld
from vho.core import outbox, sanitize
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.people.organisations import documents
from vho.signon import flow
from vho.signon.release import consents

Faults = Mapping[str, Phrase | str]
RESENT = "resent"
"""In the forms' cookie: the sign-in whose next page has to say why a right proof has opened nothing."""


def ask(
    work: Work, errand: RequestContext | None, step: flow.Question, faults: Faults, username: str | None = None
) -> str:
    provider, was_resent = errand and errand.service, session.pop(RESENT, None) == request.path
    render = partial(render_template, provider=provider, step=step, faults=faults, was_resent=was_resent)
    if isinstance(step, flow.AskPassword):
        if username is None:
            username = step.again_of.username if step.again_of else ""
        offers_passkey = step.takes_passkey and (errand is None or flow.takes_passkey_alone(errand.request))
        options = passkeys.offer(work) if offers_passkey or "passkey" in faults else None
        return render("sign_in/password.html", username=sanitize.only(username), passkey_options=options)
    if isinstance(step, flow.AskFactor):
        return render("sign_in/factor.html", challenge=challenge.prepare(work, step.account))
    if isinstance(step, flow.AskEnrolment):
        return render("sign_in/enrolment.html", enrolment=enrolment.prepare(work, step.account))
    if isinstance(step, flow.AskTerms):
        terms = documents.current(work, documents.DocumentType.TERMS)
        return render("sign_in/accept_terms.html", terms=terms, shown=terms_shown(step.account.id, terms.version))
    shown = consents.page_digest(work, step.account, step.offered)
    offers = outbox.is_enabled(work.settings) and any(map(_is_mended_by_verifying, step.offered.withheld))
    return render("sign_in/consent.html", shown=shown, offers_verification=offers)


def terms_shown(person_id: int, version: int) -> str:
    return f"{person_id}.{version}"


def _is_mended_by_verifying(withheld: Withheld) -> bool:
    return withheld.definition.name == MAIL and withheld.reason in (Reason.UNVERIFIED, Reason.MISSING)
