"""Gives an account page its session, or redirects through a sign-in and back."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.saml import slo
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.mfa import reauthentication
from vho.people.mfa.reauthentication import ReauthenticationRequired
from vho.signon import flow, pending
from vho.signon.sessions import Session
from vho.web import current
from vho.web.forms import Form, HiddenField
from vho.web.problems import NextStep, Problem, show

LONGEST_TOKEN = 64


class NotSignedIn(Exception):
    reason = _("Your session had ended, or someone else has signed in since the page was opened.")


class OwnerForm(Form):
    owner = HiddenField()


def is_form_of(account: Account) -> bool:
    """A form names its `owner`, so that one left open never acts on whoever has signed in since."""
    return OwnerForm().owner.data == account.username


@contextmanager
def writing() -> Iterator[tuple[Work, Session]]:
    with current.runtime().writing(current.visitor()) as work:
        signed_in = flow.admission(session_cookie.session(work))
        if not isinstance(signed_in, Session) or (request.method == "POST" and not is_form_of(signed_in.account)):
            raise NotSignedIn()
        yield work, signed_in


@contextmanager
def writing_after_reauth() -> Iterator[tuple[Work, Session]]:
    """Applies the verbs' rule to a page too, so that the person reauthenticates before filling in its form."""
    with writing() as (work, signed_in):
        reauthentication.require_recent(work, signed_in)
        yield work, signed_in


def session_with_fresh_factor() -> Session:
    with writing() as (work, signed_in):
        reauthentication.require_recent_factor(work, signed_in)
        return signed_in


def session() -> Session:
    with writing() as (_work, signed_in):
        return signed_in


def ask_to_sign_in(refused: NotSignedIn | ReauthenticationRequired) -> ResponseReturnValue:
    is_forced = isinstance(refused, ReauthenticationRequired)
    waiting = request.args.get("sign_in", "")[:LONGEST_TOKEN] or None
    wanted = url_for(request.endpoint or "account.page", sign_in=waiting, **request.view_args or {})
    if request.method == "POST":
        return show(Problem(403, _("Nothing was saved"), refused.reason, NextStep(_("Open the page again"), wanted)))
    if slo.is_unfinished():
        return redirect(url_for("account.signed_out"), 303)
    with current.runtime().writing(current.visitor()) as work:
        token = pending.begin(work, None, wanted=wanted, is_forced=is_forced)
    return redirect(url_for("sign_in.page", token=token), 303)
