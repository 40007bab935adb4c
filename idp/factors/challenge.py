"""The forms that ask for a one-time code or a passkey, as a second factor or for a passwordless sign-in."""

from idp.factors import answers
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication import second_factor
from vho.people.authentication.second_factor import Proof
from vho.people.mfa import passkeys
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
    return passkeys.request_options(work, account, answers.browser_binding())


def is_answered() -> bool:
    return bool(ChallengeForm()[answered_field()].raw_data)


def answered_field() -> str:
    return "passkey" if ChallengeForm().passkey.raw_data else "code"


def check(account: Account, service: str | None = None) -> Proof:
    """Runs its own transactions. Raises InvalidInput or Throttled."""
    runtime, visitor, browser, form = current.runtime(), current.visitor(), answers.browser_binding(), ChallengeForm()
    with answers.as_field_error(answered_field()):
        if form.passkey.raw_data:
            return second_factor.check_passkey(runtime, visitor, account, browser, form.passkey.data, service=service)
        return second_factor.check_code(runtime, visitor, account, form.code.data, service=service)


def is_passwordless() -> bool:
    form = ChallengeForm()
    return bool(form.passkey.raw_data and form.alone.raw_data)


def check_passwordless(service: str | None) -> Proof:
    browser, assertion = answers.browser_binding(), ChallengeForm().passkey.data
    with answers.as_field_error("passkey"):
        return second_factor.sign_in_with_passkey(
            current.runtime(), current.visitor(), browser, assertion, service=service
        )
