"""The form that asks for a second factor: a one-time code or a passkey."""

from dataclasses import dataclass

from idp.factors import answers
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication import second_factor
from vho.people.authentication.second_factor import Proof
from vho.people.mfa import inventory, passkeys
from vho.web import current
from vho.web.forms import Form, HiddenField, StringField


class ChallengeForm(Form):
    code = StringField(autocomplete="one-time-code", autocapitalize="none", spellcheck="false", required="")
    passkey = HiddenField()


@dataclass(frozen=True)
class Challenge:
    account: Account
    has_app: bool
    has_codes: bool
    passkey_options: str | None


def prepare(work: Work, account: Account) -> Challenge:
    held = inventory.of(work, account)
    options = passkeys.request_options(work, account, answers.browser_binding()) if held.has_passkey else None
    return Challenge(account, held.has_app, held.recovery_codes > 0, options)


def is_answered() -> bool:
    return bool(ChallengeForm()[answered_field()].raw_data)


def answered_field() -> str:
    return "passkey" if ChallengeForm().passkey.raw_data else "code"


def check(account: Account, service: str | None = None) -> Proof:
    """Runs its own transactions. Raises InvalidInput or Throttled."""
    runtime, visitor, field = current.runtime(), current.visitor(), answered_field()
    given = ChallengeForm()[field].data
    with answers.as_field_error(field):
        if field == "passkey":
            return second_factor.check_passkey(
                runtime, visitor, account, answers.browser_binding(), given, service=service
            )
        return second_factor.check_code(runtime, visitor, account, given, service=service)
