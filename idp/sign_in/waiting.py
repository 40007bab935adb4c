"""The sign-in that waits while its guest fetches a mailed link, which opens in another tab."""

from flask import url_for

from vho.core.i18n import _, in_language
from vho.core.work import Work
from vho.protocols.saml import services
from vho.signon import pending
from vho.signon.pending import SignInEnded
from vho.web import cookies, current, visits
from vho.web.problems import NextStep

COOKIE = "waiting"


def remember(token: str) -> None:
    settings = current.runtime().settings
    visits.write(COOKIE, token, settings.sessions.sign_in_lifetime + settings.accounts.reset_lifetime)


def remembered() -> str | None:
    return visits.read(COOKIE)


def forget() -> None:
    cookies.remove(COOKIE)


def service_of(work: Work, token: str | None) -> str | None:
    """Also after the sign-in has timed out."""
    try:
        return pending.resume(work, token).service if token else None
    except SignInEnded as ended:
        return ended.service


def onward(work: Work, token: str | None) -> NextStep | None:
    """Into the sign-in, if it still waits."""
    try:
        service = pending.resume(work, token).service if token else None
    except SignInEnded:
        return None
    if service is None:
        return None
    name = in_language(services.names_of(work, [service])[service], current.language())
    return NextStep(_("Continue to {service}", service=name), url_for("sign_in.page", token=token))


def way_back(work: Work, entity_id: str | None) -> NextStep | None:
    """To the service's registered address, where a new sign-in can begin."""
    provider = services.describe(work, entity_id) if entity_id else None
    if provider is None:
        return None
    name = in_language(provider.presentation.names, current.language())
    return NextStep(_("Go back to {service}", service=name), services.home_page(provider, current.language()))
