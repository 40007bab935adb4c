"""Asking for a second factor: factors/challenge.html."""

from dataclasses import dataclass

from flask import request

from idp.factors import answers
from vho.people.accounts import Account
from vho.people.factors import inventory, passkeys, proofs
from vho.people.factors.proofs import Proof
from vho.web import current
from vho.work import Work


@dataclass(frozen=True)
class Challenge:
    account: Account
    has_app: bool
    has_codes: bool
    passkey_options: str | None


def prepare(work: Work, account: Account) -> Challenge:
    held = inventory.of(work, account)
    options = passkeys.request_options(work, account, answers.this_browser()) if held.has_passkey else None
    return Challenge(account, held.has_app, held.recovery_codes > 0, options)


def is_answered() -> bool:
    return "code" in request.form or "passkey" in request.form


def faulty_field() -> str:
    return "passkey" if "passkey" in request.form else "code"


def check(account: Account, service: str | None = None) -> Proof:
    """Commits by itself. Raises FaultyInput or Throttled."""
    runtime, visitor, field = current.runtime(), current.visitor(), faulty_field()
    given = request.form.get(field, "")
    with answers.shown_at(field):
        if field == "passkey":
            return proofs.check_passkey(runtime, visitor, account, answers.this_browser(), given, service=service)
        return proofs.check_code(runtime, visitor, account, given, service=service)
