"""Signing in with a passkey alone: factors/passkey_sign_in.html."""

from flask import request

from idp.factors import answers
from vho.people.factors import passkeys, proofs
from vho.people.factors.proofs import Proof
from vho.web import current
from vho.work import Work


def offer(work: Work) -> str | None:
    return (
        passkeys.request_options(work, None, answers.this_browser()) if passkeys.is_available(work.settings) else None
    )


def is_signing_in() -> bool:
    return "passkey" in request.form and "alone" in request.form


def sign_in(service: str | None = None) -> Proof:
    with answers.shown_at("passkey"):
        return proofs.sign_in_with_passkey(
            current.runtime(), current.visitor(), answers.this_browser(), request.form["passkey"], service=service
        )
