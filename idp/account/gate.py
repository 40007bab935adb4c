"""Gives a page the signed-in person, or leads through a sign-in and back to it."""

from collections.abc import Iterator, Mapping
from contextlib import contextmanager

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.saml import slo
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication.authentication import WrongCredentials, authenticate
from vho.people.throttling.throttles import Throttled
from vho.signon import flow, pending
from vho.signon.sessions import Session
from vho.web import current, languages
from vho.web.forms import Form, HiddenField
from vho.web.problems import Problem, WayForward, show

LONGEST_TOKEN = 64


class NotSignedIn(Exception):
    pass


class NotFresh(NotSignedIn):
    pass


class OwnerForm(Form):
    owner = HiddenField()


def is_form_of(account: Account) -> bool:
    """A form names its `owner`, so that one left open never acts on whoever has signed in since."""
    return OwnerForm().owner.data == account.username


@contextmanager
def writing() -> Iterator[tuple[Work, Session]]:
    with current.runtime().writing(current.visitor()) as work:
        admitted = flow.admission(session_cookie.session(work))
        if not isinstance(admitted, Session):
            raise NotSignedIn()
        if request.method == "POST" and not is_form_of(admitted.account):
            raise NotSignedIn()
        languages.prefer(admitted.account.language)
        yield work, admitted


@contextmanager
def freshly_writing(*, only_with_a_factor: bool = False) -> Iterator[tuple[Work, Session]]:
    """For a change to how the account is entered, for which a browser that was left open must not be enough."""
    with writing() as (work, admitted):
        if (admitted.account.has_factor or not only_with_a_factor) and not admitted.may_change_factors(work.now):
            raise NotFresh()
        yield work, admitted


def session_with_fresh_factor() -> Session:
    """Someone who has no factor passes, and the page asks for their password."""
    with freshly_writing(only_with_a_factor=True) as (_work, admitted):
        return admitted


def session() -> Session:
    with writing() as (_work, admitted):
        return admitted


def password_faults(admitted: Session) -> Mapping[str, Phrase | str]:
    """Checks the field `current_password`. A guess counts as one at the sign-in page does."""
    typed, username = request.form.get("current_password"), admitted.account.username
    if not typed:
        return {"current_password": _("Enter your current password.")}
    try:
        authenticate(current.runtime(), current.visitor(), username, typed, browser=session_cookie.mark())
    except WrongCredentials:
        return {"current_password": _("This is not your current password. Check it, and try again.")}
    except Throttled as held:
        return {"current_password": held.reason}
    return {}


def ask_to_sign_in(refused: NotSignedIn) -> ResponseReturnValue:
    is_forced, waiting = isinstance(refused, NotFresh), request.args.get("sign_in", "")[:LONGEST_TOKEN] or None
    wanted = url_for(request.endpoint or "account.page", sign_in=waiting, **request.view_args or {})
    if request.method == "POST":
        if is_forced:
            advice = _("This change needs a recent sign-in. Confirm that it is you, and then make it again.")
        else:
            advice = _("Your session had ended, or someone else has signed in since the page was opened.")
        return show(Problem(403, _("Nothing was saved"), advice, WayForward(_("Open the page again"), wanted)))
    if slo.is_unfinished():
        return redirect(url_for("account.signed_out"), 303)
    with current.runtime().writing(current.visitor()) as work:
        token = pending.begin(work, None, wanted=wanted, is_forced=is_forced)
    return redirect(url_for("sign_in.page", token=token), 303)
