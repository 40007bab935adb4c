"""The page for each way in which an administrator's sign-in can fail."""

from flask import Flask, Response, url_for

from vho.phrases import Phrase, _
from vho.refusals import Refusal
from vho.saml.refusals import SamlRefusal, SignInFailed
from vho.signon.admin_sign_ins import NotAwaited, OtherBrowser, UnknownProvider
from vho.web.problems import Problem, Way, show

CAUSES: dict[type[Refusal], tuple[int, Phrase, Phrase]] = {
    UnknownProvider: (
        400,
        _("You cannot sign in with that institution"),
        _("Administrators sign in with an account of this service."),
    ),
    NotAwaited: (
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
    return show(Problem(status, title, advice, Way(_("Go to the admin pages"), url_for("people.index")), str(refusal)))
