"""The page for each way in which a sign-in can end early."""

from flask import Flask, Response, g, url_for

from vho.federation.store import ExpiredService, UnknownService
from vho.people.accounts import Status
from vho.people.authentication import AccountClosed
from vho.people.links import LapsedLink, UnknownLink
from vho.phrases import Phrase, _
from vho.refusals import Refusal
from vho.saml import refusals as saml
from vho.signon import services
from vho.signon.sign_ins import SignInEnded
from vho.web import current
from vho.web.problems import Problem, Way, show

START_AGAIN = _(
    "Go back to the service and start again. If this page returns, send the details below to the service’s help desk."
)
TELL_THE_SERVICE = _("Nothing about you was sent. The service’s operator has to fix this: send them the details below.")

CAUSES: dict[type[Refusal], tuple[int, Phrase, Phrase]] = {
    UnknownService: (
        400,
        _("We do not know this service"),
        _("It is not in the federation’s list, so nothing about you was sent. If it should be, write to us."),
    ),
    ExpiredService: (
        400,
        _("Our information about this service is out of date"),
        _("We cannot be sure that it is genuine, so nothing about you was sent. Try again later, or write to us."),
    ),
    services.BlockedService: (
        403,
        _("This service is blocked"),
        _("The operator does not allow signing in to it, so nothing about you was sent."),
    ),
    services.TestOnlyService: (
        403,
        _("This is a test service"),
        _("Real accounts cannot sign in to it, so nothing about you was sent."),
    ),
    saml.OutOfDate: (
        400,
        _("This sign-in request is out of date"),
        _(
            "It may come from a bookmark or an old tab, or the service’s clock may be wrong. "
            "Go back to the service and start again."
        ),
    ),
    saml.BadSignature: (400, _("The request’s signature is not right"), START_AGAIN),
    saml.WrongDestination: (400, _("The request is meant for someone else"), START_AGAIN),
    saml.TooLarge: (413, _("The request is too large"), START_AGAIN),
    saml.UnregisteredConsumer: (400, _("The service gave an address that it has not registered"), TELL_THE_SERVICE),
    saml.WeakKey: (400, _("The service’s key is too weak"), TELL_THE_SERVICE),
    saml.NoCommonAlgorithm: (400, _("The service offers no safe way to send your details"), TELL_THE_SERVICE),
    saml.SamlRefusal: (400, _("We could not read the sign-in request"), START_AGAIN),
}


def handle_in(app: Flask) -> None:
    for kind in CAUSES:
        app.register_error_handler(kind, _request_refused)
    app.register_error_handler(SignInEnded, _sign_in_ended)
    app.register_error_handler(AccountClosed, _account_closed)
    app.register_error_handler(UnknownLink, _unknown_link)
    app.register_error_handler(LapsedLink, _lapsed_link)


def _way_back(entity_id: str | None) -> Way | None:
    with current.runtime().reading() as work:
        provider = services.described(work, entity_id) if entity_id else None
    if provider is None:
        return None
    name = services.in_language(provider.presentation.names, current.language())
    return Way(_("Go back to {service}", service=name), services.home_page(provider, current.language()))


def _request_refused(refusal: Refusal) -> Response:
    status, title, advice = next(CAUSES[kind] for kind in type(refusal).__mro__ if kind in CAUSES)
    cause = f"entityID: {refusal.entity_id[:256]}" if isinstance(refusal, UnknownService) else str(refusal)
    return show(Problem(status, title, advice, _way_back(g.get("service_id")), cause))


def _sign_in_ended(ended: SignInEnded) -> Response:
    way = _way_back(ended.service) or Way(_("Go to your account"), url_for("account.page"))
    if ended.is_answered:
        advice = _("You may have pressed Back or reloaded the page. Open the service again to carry on.")
        return show(Problem(410, _("This sign-in is already finished"), advice, way))
    advice = _(
        "The page was open for a long time, or comes from a bookmark. Open the service again, and sign in from there."
    )
    return show(Problem(410, _("This sign-in has timed out"), advice, way))


def _account_closed(closed: AccountClosed) -> Response:
    account, host = closed.account, closed.account.organisation_in(current.language())
    if closed.status is Status.EXPIRED:
        title = _("Your account has expired")
        advice = _(
            "Its last day was {day}. If you still need it, ask {host} to extend it.", day=account.expires_on, host=host
        )
    elif closed.status is Status.SCHEDULED:
        title = _("Your account starts later")
        advice = _("You can sign in from {day}. If you need it sooner, ask {host}.", day=account.starts_on, host=host)
    else:
        title = _("Your account is suspended")
        advice = _("Your password is right, but the account cannot be used now. Ask {host} about it.", host=host)
    return show(Problem(403, title, advice, _way_back(g.get("service_id")), help_mail=account.organisation_help_mail))


def _unknown_link(_unknown: UnknownLink) -> Response:
    advice = _(
        "It has been used, a newer one has replaced it, or part of it is missing. If you have already chosen a "
        "password, just sign in. Otherwise ask the institution that registered you for a new link."
    )
    return show(Problem(404, _("This link does not work"), advice, Way(_("Sign in"), url_for("account.page"))))


def _lapsed_link(lapsed: LapsedLink) -> Response:
    advice = _("Ask {host} for a new link.", host=lapsed.account.organisation_in(current.language()))
    return show(Problem(410, _("This link has expired"), advice, help_mail=lapsed.account.organisation_help_mail))
