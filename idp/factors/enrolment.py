"""The forms that enrol an authenticator app or a passkey."""

from typing import Any

from idp.factors.challenge import as_field_error, browser_binding
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.mfa import challenges, inventory, passkeys, totp
from vho.people.mfa.inventory import Enrolled
from vho.people.mfa.reauthentication import SignedIn
from vho.web import cookies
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


def new_app(work: Work, account: Account) -> totp.Offer:
    """Keeps the same key after a mistyped code or a reload, since the person may have scanned it."""
    offer = totp.begin(work, account, EnrolmentForm().ticket.data or cookies.read(OFFER_COOKIE) or "")
    cookies.write(OFFER_COOKIE, offer.ticket, challenges.LIFETIME)
    return offer


def new_passkey(work: Work, account: Account) -> str | None:
    if not passkeys.is_available(work.settings):
        return None
    return passkeys.creation_options(work, account, browser_binding())


def is_answered() -> bool:
    return bool(EnrolmentForm().enrol.raw_data)


def is_done_already(work: Work, account: Account) -> bool:
    """Enrolled in another tab, or before Back. The app works, so the page must not say that its key expired."""
    return totp.is_added(work, account, EnrolmentForm().ticket.data)


def finish(work: Work, session: SignedIn) -> Enrolled:
    """Raises InvalidInput, which must roll the transaction back."""
    form = EnrolmentForm()
    if form.enrol.data == "passkey":
        name = inventory.clean_name(form.passkey_name.data, field="passkey_name")
        with as_field_error("passkey"):
            return passkeys.finish(work, session, browser_binding(), form.passkey.data, name)
    with as_field_error("code"):
        try:
            return totp.finish(work, session, form.ticket.data, form.code.data, form.name.data)
        except challenges.Expired:
            fix = _("The earlier picture has expired. Delete its entry from your app, and scan this new one.")
            raise InvalidInput({"code": fix}) from None
