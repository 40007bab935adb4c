"""The pages behind one-time links: activating an account, and choosing a new password."""

from collections.abc import Mapping

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from idp import new_password, session_cookie
from vho.attributes.syntax import clean_mail
from vho.core import outbox
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.activation.links import Purpose
from vho.people.credentials import credentials, email_verification
from vho.people.organisations import documents
from vho.signon.release.releases import held_values
from vho.web import current, languages

pages = Blueprint("activation", __name__)


@pages.get("/activate/<token>")
def invitation(token: str) -> str:
    return activation_form(Purpose.ACTIVATE, token, {})


@pages.post("/activate/<token>")
def activate(token: str) -> ResponseReturnValue:
    return complete(Purpose.ACTIVATE, token)


@pages.get("/reset/<token>")
def reset_form(token: str) -> str:
    return render_template("activation/reset.html", account=_owner(Purpose.RESET, token), faults={})


@pages.post("/reset/<token>")
def reset(token: str) -> ResponseReturnValue:
    account = _owner(Purpose.RESET, token)
    try:
        password = new_password.read(account, {})
    except InvalidInput as faulty:
        return render_template("activation/reset.html", account=account, faults=faulty.faults)
    with current.runtime().writing(current.visitor()) as work:
        account = credentials.reset(work, token, password)
        session_cookie.remember(work, account)
    return _ready(account)


def _owner(purpose: Purpose, token: str) -> Account:
    with current.runtime().reading() as work:
        account = links.owner(work, purpose, token)
    languages.prefer(account.language)
    return account


def activation_form(purpose: Purpose, token: str, faults: Mapping[str, Phrase | str]) -> str:
    account = _owner(purpose, token)
    with current.runtime().reading() as work:
        return render_template(
            "activation/activate.html",
            account=account,
            held=held_values(work, account),
            terms=documents.current(work, documents.DocumentType.TERMS),
            asks_address=_asks_address(purpose),
            faults=faults,
        )


def complete(purpose: Purpose, token: str) -> ResponseReturnValue:
    faults = ValidationErrors()
    if "approve" not in request.form:
        faults.add("approve", _("Tick the box to confirm your details and accept the terms."))
    address = faults.cleaned("mail", clean_mail, request.form.get("mail", "")) if _asks_address(purpose) else None
    try:
        password = new_password.read(_owner(purpose, token), faults)
        with current.runtime().writing(current.visitor()) as work:
            account = credentials.activate(
                work,
                token,
                password,
                details_version=request.form.get("details_version", 0, type=int),
                terms_version=request.form.get("terms_version", 0, type=int),
                purpose=purpose,
            )
            if address == account.mail and account.mail_verified_by:
                address = None
            if address:
                email_verification.request(work, account, address, language=current.language())
            session_cookie.remember(work, account)
    except InvalidInput as faulty:
        return activation_form(purpose, token, faulty.faults)
    except credentials.ChangedSinceShown as changed:
        return activation_form(purpose, token, {"approve": changed.reason})
    return _ready(account, confirming=address)


def _asks_address(purpose: Purpose) -> bool:
    """A letter proves no address. Without a mail server, none could be confirmed."""
    return purpose is Purpose.LETTER and outbox.is_enabled(current.runtime().settings)


def _ready(account: Account, *, confirming: str | None = None) -> str:
    with current.runtime().reading() as work:
        return render_template(
            "activation/ready.html", account=account, status=account.status(work.today), confirming=confirming
        )
