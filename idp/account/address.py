"""Changing or verifying one's e-mail address, after which a waiting sign-in can go on."""

from flask import Blueprint, Response, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.account import gate
from idp.sign_in import waiting
from vho.core import sanitize
from vho.core.i18n import _
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import links
from vho.people.activation.links import ExpiredLink, Purpose, UnknownLink
from vho.people.authentication import self_service
from vho.people.authentication.authentication import AccountClosed
from vho.people.credentials import email_verification
from vho.web import current, languages
from vho.web.forms import Form, PasswordField, StringField
from vho.web.problems import NextStep, Problem, show

pages = Blueprint("address", __name__)


class AddressForm(Form):
    mail = StringField(
        _("Address to verify"),
        _("We mail a link to it. Once confirmed, it is your account’s address, and can recover a forgotten password."),
        type="email",
    )
    current_password = PasswordField(_("Current password"), autocomplete="current-password")


class ConfirmationForm(Form):
    current_password = PasswordField(_("Current password"), autocomplete="current-password")


@pages.route("/account/address", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    runtime, session, sign_in = current.runtime(), gate.session_with_fresh_factor(), request.args.get("sign_in")
    account, needs_password = session.account, self_service.address_needs_password(session, runtime.clock())
    with runtime.reading() as work:
        pending_address, onward = email_verification.pending_address(work, account), waiting.onward(work, sign_in)
    unverified = None if account.mail_verified_by else account.mail
    form = AddressForm(mail=pending_address.address if pending_address else unverified)
    if form.is_submitted():
        with form.catching():
            verified, typed, browser = None, form.current_password.data, session_cookie.browser_token()
            if needs_password:
                verified = self_service.verify_password(runtime, current.visitor(), account, typed, browser)
            with gate.writing() as (work, session):
                self_service.change_address(
                    work, session, form.mail.data, language=current.language(), verified=verified
                )
            if sign_in and onward:
                waiting.remember(sign_in)
            return redirect(url_for(".form", sign_in=sign_in), 303)
    form.mail.data = sanitize.strip_controls(form.mail.data)
    return render_template(
        "account/address.html",
        form=form,
        account=account,
        pending_address=pending_address,
        needs_password=needs_password,
        onward=onward,
    )


@pages.route("/verify/<token>", methods=["GET", "POST"])
def confirm(token: str) -> str:
    runtime, form = current.runtime(), ConfirmationForm()
    with runtime.reading() as work:
        account = links.owner(work, Purpose.VERIFY, token)
        languages.prefer(account.language)
        mail = email_verification.linked_address(work, account)
        needs_password = not email_verification.is_own_request(work, account)
    if form.is_submitted():
        with form.catching():
            verified = _with_password(account, form.current_password.data) if needs_password else None
            with runtime.writing(current.visitor()) as work:
                account = email_verification.confirm(work, token, verified=verified)
                holder = session_cookie.holder(work)
                onward = waiting.onward(work, waiting.remembered()) if holder and holder.id == account.id else None
            return render_template("account/verified.html", account=account, onward=onward)
    return render_template("account/verify.html", form=form, account=account, mail=mail, needs_password=needs_password)


def _with_password(account: Account, typed: str) -> Account:
    """Someone whose first day is still to come cannot sign in, but can confirm an address."""
    browser = session_cookie.browser_token()
    try:
        return self_service.verify_password(current.runtime(), current.visitor(), account, typed, browser)
    except AccountClosed as closed:
        if closed.status is not Status.SCHEDULED:
            raise
        return closed.account


@pages.errorhandler(UnknownLink)
@pages.errorhandler(ExpiredLink)
def _dead_link(refusal: UnknownLink | ExpiredLink) -> Response:
    way = NextStep(_("Check your address"), url_for(".form"))
    if isinstance(refusal, ExpiredLink):
        return show(Problem(410, _("This link has expired"), _("Sign in to ask for a new one."), way))
    advice = _(
        "It has been used, a newer one has replaced it, or part of it is missing. Your account shows its address."
    )
    return show(Problem(404, _("This link does not work"), advice, way))
