"""Verifying an address: asking for the link, and the page behind it. A sign-in that waits for this can then go on."""

from collections.abc import Mapping

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core import sanitize
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _, in_language
from vho.core.work import Work
from vho.people.activation import links
from vho.people.activation.links import LapsedLink, Purpose, UnknownLink
from vho.people.credentials import email_verification
from vho.protocols.saml import services
from vho.signon import pending
from vho.signon.pending import SignInEnded
from vho.signon.sessions import Session
from vho.web import cookies, current, languages
from vho.web.problems import Problem, WayForward, show

pages = Blueprint("address", __name__)

WAITING_COOKIE = "waiting"
"""Names the sign-in, since the mailed link opens in a tab that knows nothing of it."""


@pages.get("/account/address")
def form(faults: Mapping[str, Phrase | str] | None = None) -> str:
    session, faults = gate.session_with_fresh_factor(), faults or {}
    account = session.account
    with current.runtime().reading() as work:
        awaited = email_verification.awaited(work, account)
        proposed = awaited.address if awaited else (None if account.mail_verified_by else account.mail) or ""
        return render_template(
            "account/address.html",
            account=account,
            awaited=awaited,
            mail=sanitize.only(request.form.get("mail", proposed)),
            needs_password=_needs_password(session),
            onward=_onward(work, request.args.get("sign_in")),
            faults=faults,
        )


@pages.post("/account/address")
def ask() -> ResponseReturnValue:
    """An address can recover the password, so a browser that was left open must not be enough to change it."""
    runtime, session, waiting = current.runtime(), gate.session_with_fresh_factor(), request.args.get("sign_in")
    if _needs_password(session) and (faults := gate.password_faults(session)):
        return form(faults)
    try:
        with gate.freshly_writing(only_with_a_factor=True) as (work, session):
            email_verification.request(work, session.account, request.form.get("mail", ""), language=current.language())
            if waiting and _onward(work, waiting):
                cookies.write(WAITING_COOKIE, waiting, runtime.settings.sessions.sign_in_lifetime)
    except InvalidInput as faulty:
        return form(faulty.faults)
    return redirect(url_for(".form", sign_in=waiting), 303)


@pages.get("/verify/<token>")
def confirmation(token: str) -> str:
    with current.runtime().reading() as work:
        account = links.owner(work, Purpose.VERIFY, token)
        languages.prefer(account.language)
        return render_template("account/verify.html", account=account, mail=email_verification.linked(work, account))


@pages.post("/verify/<token>")
def confirm(token: str) -> str:
    with current.runtime().writing(current.visitor()) as work:
        account = email_verification.confirm(work, token)
        onward = _onward(work, cookies.read(WAITING_COOKIE))
    languages.prefer(account.language)
    return render_template("account/verified.html", account=account, onward=onward)


@pages.errorhandler(UnknownLink)
@pages.errorhandler(LapsedLink)
def _dead_link(refusal: UnknownLink | LapsedLink) -> Response:
    way = WayForward(_("Check your address"), url_for(".form"))
    if isinstance(refusal, LapsedLink):
        return show(Problem(410, _("This link has expired"), _("Sign in to ask for a new one."), way))
    advice = _(
        "It has been used, a newer one has replaced it, or part of it is missing. Your account shows its address."
    )
    return show(Problem(404, _("This link does not work"), advice, way))


def _needs_password(session: Session) -> bool:
    return not session.account.has_factor and not session.is_fresh(current.runtime().clock())


def _onward(work: Work, token: str | None) -> WayForward | None:
    try:
        service = pending.resume(work, token).service if token else None
    except SignInEnded:
        return None
    if service is None:
        return None
    name = in_language(services.names_of(work, [service])[service], current.language())
    return WayForward(_("Continue to {service}", service=name), url_for("sign_in.page", token=token))
