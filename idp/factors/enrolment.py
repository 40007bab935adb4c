"""The forms that enrol an authenticator app or a passkey."""

from dataclasses import dataclass
from typing import Any

from idp.factors import answers
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.mfa import challenges, inventory, passkeys, totp
from vho.people.mfa.inventory import Enrolled
from vho.people.mfa.reauthentication import SignedIn
from vho.web import cookies, qr_codes
from vho.web.forms import Form, HiddenField, StringField

OFFER_COOKIE = "app-offer"
NAME_ATTRIBUTES: dict[str, Any] = {"autocomplete": "off", "maxlength": inventory.LONGEST_NAME}


class EnrolmentForm(Form):
    enrol = HiddenField()
    """Which of the two was sent: `app` or `passkey`."""
    ticket = HiddenField()
    code = StringField(_("Code from the app"), autocomplete="one-time-code", inputmode="numeric", required="")
    name = StringField(
        _("Name of the app (optional)"), _("So that you know it later, such as “My phone”."), **NAME_ATTRIBUTES
    )
    passkey = HiddenField()
    passkey_name = StringField(
        _("Name of the passkey (optional)"), _("So that you know it later, such as “Work laptop”."), **NAME_ATTRIBUTES
    )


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
    """Keeps the same key after a mistyped code or a reload, since the person may have scanned it."""
    offer = totp.begin(work, account, EnrolmentForm().ticket.data or cookies.read(OFFER_COOKIE) or "")
    cookies.write(OFFER_COOKIE, offer.ticket, challenges.LIFETIME)
    return NewApp(offer, qr_codes.data_uri(offer.uri))


def new_passkey(work: Work, account: Account) -> str | None:
    return (
        passkeys.creation_options(work, account, answers.browser_binding())
        if passkeys.is_available(work.settings)
        else None
    )


def is_answered() -> bool:
    return bool(EnrolmentForm().enrol.raw_data)


def is_done_already(work: Work, account: Account) -> bool:
    """Enrolled in another tab, or before Back. The app works, so the page must not say that its key expired."""
    return totp.is_added(work, account, EnrolmentForm().ticket.data)


def finish(work: Work, session: SignedIn) -> Enrolled:
    """Raises InvalidInput, which must roll the transaction back."""
    form = EnrolmentForm()
    return _finish_passkey(work, session, form) if form.enrol.data == "passkey" else _finish_app(work, session, form)


def _finish_app(work: Work, session: SignedIn, form: EnrolmentForm) -> Enrolled:
    with answers.as_field_error("code"):
        try:
            return totp.finish(work, session, form.ticket.data, form.code.data, form.name.data)
        except challenges.Expired:
            fix = _("The earlier picture has expired. Delete its entry from your app, and scan this new one.")
            raise InvalidInput({"code": fix}) from None


def _finish_passkey(work: Work, session: SignedIn, form: EnrolmentForm) -> Enrolled:
    name = inventory.clean_name(form.passkey_name.data, field="passkey_name")
    with answers.as_field_error("passkey"):
        return passkeys.finish(work, session, answers.browser_binding(), form.passkey.data, name)
