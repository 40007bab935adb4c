"""Changing the password."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp import new_password, session_cookie
from idp.account import gate
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.people.accounts.accounts import Account
from vho.people.credentials import credentials
from vho.people.credentials.passwords import PasswordHash
from vho.web import notices

pages = Blueprint("password", __name__, url_prefix="/account/password")


@pages.get("")
def form() -> str:
    return render_template("account/password.html", account=gate.session_with_fresh_factor().account, faults={})


@pages.post("")
def change() -> ResponseReturnValue:
    session = gate.session_with_fresh_factor()
    if session.account.directory_id is not None:
        return redirect(url_for(".form"), 303)
    if faults := gate.password_faults(session):
        return render_template("account/password.html", account=session.account, faults=faults)
    try:
        password = _different_password(session.account)
    except InvalidInput as faulty:
        return render_template("account/password.html", account=session.account, faults=faulty.faults)
    # The session is read again: a reset or a suspension during the hashing has ended it.
    with gate.freshly_writing(only_with_a_factor=True) as (work, session):
        session_cookie.stay_signed_in(work, session, credentials.store_password(work, session.account, password))
    notices.say(_("Your password is changed, and your other sessions have ended."))
    return redirect(url_for("account.page"), 303)


def _different_password(account: Account) -> PasswordHash:
    if request.form.get("password") == request.form["current_password"]:
        raise InvalidInput({"password": _("Choose a password that differs from the current one.")})
    return new_password.read(account, {})
