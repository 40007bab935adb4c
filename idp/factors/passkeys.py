"""Signing in with a passkey alone: factors/passkey_sign_in.html."""

from flask import request

from idp.factors import answers
from vho.core.work import Work
from vho.people.authentication import second_factor
from vho.people.authentication.second_factor import Proof
from vho.people.mfa import passkeys
from vho.web import current


def offer(work: Work) -> str | None:
    return (
        passkeys.request_options(work, None, answers.this_browser()) if passkeys.is_available(work.settings) else None
    )


def is_signing_in() -> bool:
    return "passkey" in request.form and "alone" in request.form


def sign_in(service: str | None = None) -> Proof:
    with answers.shown_at("passkey"):
        return second_factor.sign_in_with_passkey(
            current.runtime(), current.visitor(), answers.this_browser(), request.form["passkey"], service=service
        )
