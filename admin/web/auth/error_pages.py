"""The error pages of an administrator's sign-in."""

from flask import Flask, Response, url_for

from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.federation.mdq.lookup import Unanswered
from vho.protocols.admin_auth.identities import NoIdentifier
from vho.protocols.admin_auth.providers import UnknownProvider
from vho.protocols.admin_auth.sign_ins import ForceAuthnIgnored, NoSecondFactor, OtherBrowser, UnknownSignIn
from vho.saml.errors import SamlRefusal, SignInFailed
from vho.web.problems import NextStep, Problem, show

CAUSES: dict[type[Refusal], tuple[int, Phrase, Phrase]] = {
    UnknownProvider: (
        400,
        _("You cannot sign in with that institution"),
        _("It is not among the institutions that we trust at present. Choose another, or send us the details below."),
    ),
    NoIdentifier: (
        403,
        _("Your institution did not tell us who you are"),
        _(
            "It signed you in, but sent no lasting identifier that we can accept, and an e-mail address is not one. "
            "Send the details below to your institution’s IT support."
        ),
    ),
    ForceAuthnIgnored: (
        403,
        _("Your institution did not ask you to sign in again"),
        _("The admin pages need a fresh sign-in. Sign out at your institution, or close the browser, and try again."),
    ),
    NoSecondFactor: (
        403,
        _("The admin pages need a second factor"),
        _(
            "A password alone is not enough here. With an account of this service, sign in again and set one up. "
            "If you come from another institution and it did not ask for one, send the details below to its IT support."
        ),
    ),
    Unanswered: (
        503,
        _("We cannot look up that institution just now"),
        _("The federation is not answering. Try again in a few minutes."),
    ),
    UnknownSignIn: (
        410,
        _("This sign-in is no longer open"),
        _("It has been used already, or it took too long. You may have pressed Back or reloaded the page."),
    ),
    OtherBrowser: (
        403,
        _("This sign-in began in another browser"),
        _("Nobody was signed in. If you did begin it here, allow cookies for this site."),
    ),
    SignInFailed: (403, _("You were not signed in"), _("The sign-in was cancelled or refused.")),
    SamlRefusal: (
        400,
        _("We could not accept the answer to the sign-in"),
        _("Nobody was signed in. If this page returns, send us the details below."),
    ),
}


def handle_in(app: Flask) -> None:
    for kind in CAUSES:
        app.register_error_handler(kind, _sign_in_refused)


def _sign_in_refused(refusal: Refusal) -> Response:
    status, title, advice = next(CAUSES[kind] for kind in type(refusal).__mro__ if kind in CAUSES)
    way = NextStep(_("Go to the admin pages"), url_for("start.index"))
    if isinstance(refusal, UnknownProvider | NoIdentifier):
        way = NextStep(_("Choose another institution"), url_for("sign_in.begin", choose="yes"))
    elif isinstance(refusal, NoSecondFactor):
        way = NextStep(_("Sign in again"), url_for("sign_in.begin", choose="yes"))
    return show(Problem(status, title, advice, way, str(refusal)))
