"""The form for passwordless sign-in with a passkey."""

from idp.factors import answers
from vho.core.work import Work
from vho.people.authentication import second_factor
from vho.people.authentication.second_factor import Proof
from vho.people.mfa import passkeys
from vho.web import current
from vho.web.forms import Form, HiddenField


class PasskeyForm(Form):
    passkey = HiddenField()
    alone = HiddenField()


def offer(work: Work) -> str | None:
    return (
        passkeys.request_options(work, None, answers.browser_binding())
        if passkeys.is_available(work.settings)
        else None
    )


def is_signing_in() -> bool:
    return all(field.raw_data for field in PasskeyForm())


def sign_in(service: str | None = None) -> Proof:
    with answers.as_field_error("passkey"):
        return second_factor.sign_in_with_passkey(
            current.runtime(), current.visitor(), answers.browser_binding(), PasskeyForm().passkey.data, service=service
        )
