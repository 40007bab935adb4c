"""The forms that ask for a one-time code or a passkey, as a second factor or for a passwordless sign-in."""

from collections.abc import Iterator
from contextlib import contextmanager

from flask import session
from flask_wtf.csrf import generate_csrf

from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication import second_factor
from vho.people.authentication.authentication import AccountClosed, StaleDirectory
from vho.people.authentication.second_factor import Passwordless, Proof
from vho.people.mfa import passkeys
from vho.people.mfa.reauthentication import ReauthenticationRequired, SessionRevoked
from vho.people.throttling.rate_limits import Throttled
from vho.web import current
from vho.web.forms import Form, HiddenField, StringField


class ChallengeForm(Form):
    code = StringField(autocomplete="one-time-code", autocapitalize="none", spellcheck="false", required="")
    passkey = HiddenField()
    alone = HiddenField()


def passkey_options(work: Work, account: Account | None) -> str | None:
    """With no account, for a passwordless sign-in."""
    if not passkeys.is_available(work.settings) and account is None:
        return None
    return passkeys.request_options(work, account, browser_binding())


def is_answered() -> bool:
    return bool(ChallengeForm()[answered_field()].raw_data)


def answered_field() -> str:
    return "passkey" if ChallengeForm().passkey.raw_data else "code"


def check(account: Account, service: str | None = None) -> Proof:
    """Runs its own transactions. Raises InvalidInput or Throttled."""
    runtime, visitor, browser, form = current.runtime(), current.visitor(), browser_binding(), ChallengeForm()
    with as_field_error(answered_field()):
        if form.passkey.raw_data:
            return second_factor.check_passkey(runtime, visitor, account, browser, form.passkey.data, service=service)
        return second_factor.check_code(runtime, visitor, account, form.code.data, service=service)


def is_passwordless() -> bool:
    form = ChallengeForm()
    return bool(form.passkey.raw_data and form.alone.raw_data)


def check_passwordless(service: str | None) -> Passwordless:
    runtime, visitor, assertion = current.runtime(), current.visitor(), ChallengeForm().passkey.data
    with as_field_error("passkey"):
        return second_factor.sign_in_with_passkey(runtime, visitor, browser_binding(), assertion, service=service)


def browser_binding() -> str:
    """Challenges are bound to the CSRF cookie, which a browser has before it has a session."""
    generate_csrf()
    return str(session["csrf_token"])


@contextmanager
def as_field_error(field: str) -> Iterator[None]:
    """Turns a refusal into an error of this field, except those that need another response."""
    try:
        yield
    except (AccountClosed, InvalidInput, ReauthenticationRequired, SessionRevoked, StaleDirectory, Throttled):
        raise
    except Refusal as refusal:
        if not isinstance(refusal.reason, Phrase):
            raise
        raise InvalidInput({field: refusal.reason}) from refusal
