"""Adding a second factor: factors/enrolment.html, or one of its two forms."""

from dataclasses import dataclass

from flask import request

from idp.factors import answers
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.mfa import challenges, inventory, passkeys, totp
from vho.people.mfa.inventory import Enrolled
from vho.web import cookies, qr_codes

OFFER_COOKIE = "app-offer"


@dataclass(frozen=True)
class NewApp:
    offer: totp.Offer
    picture: str


@dataclass(frozen=True)
class Enrolment:
    account: Account
    app: NewApp
    passkey_options: str | None


def prepare(work: Work, account: Account) -> Enrolment:
    return Enrolment(account, new_app(work, account), new_passkey(work, account))


def new_app(work: Work, account: Account) -> NewApp:
    """After a mistyped code or a reload the key is the same, since the person may have scanned it."""
    offer = totp.begin(work, account, request.form.get("ticket") or cookies.read(OFFER_COOKIE) or "")
    cookies.write(OFFER_COOKIE, offer.ticket, challenges.LIFETIME)
    return NewApp(offer, qr_codes.data_uri(offer.uri))


def new_passkey(work: Work, account: Account) -> str | None:
    return (
        passkeys.creation_options(work, account, answers.this_browser())
        if passkeys.is_available(work.settings)
        else None
    )


def is_answered() -> bool:
    return "enrol" in request.form


def is_done_already(work: Work, account: Account) -> bool:
    """In another tab, or before Back. The app's entry works, and must not be called expired."""
    return totp.is_added(work, account, request.form.get("ticket", ""))


def finish(work: Work, account: Account) -> Enrolled:
    """Raises FaultyInput, which has to end the transaction."""
    return _finish_passkey(work, account) if request.form.get("enrol") == "passkey" else _finish_app(work, account)


def _finish_app(work: Work, account: Account) -> Enrolled:
    ticket, code, name = (request.form.get(field, "") for field in ("ticket", "code", "name"))
    with answers.shown_at("code"):
        try:
            return totp.finish(work, account, ticket, code, name)
        except challenges.Lapsed:
            fix = _("The earlier picture has expired. Delete its entry from your app, and scan this new one.")
            raise InvalidInput({"code": fix}) from None


def _finish_passkey(work: Work, account: Account) -> Enrolled:
    try:
        name = inventory.clean_name(request.form.get("passkey_name", ""))
    except InvalidInput as faulty:
        raise InvalidInput({"passkey_name": faulty.faults["name"]}) from None
    with answers.shown_at("passkey"):
        return passkeys.finish(work, account, answers.this_browser(), request.form.get("passkey", ""), name)
