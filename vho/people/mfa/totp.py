"""Authenticator apps (TOTP, RFC 6238), with the parameters that all support: SHA-1, six digits, thirty seconds."""

import base64
import hmac
import secrets
from dataclasses import dataclass

from vho.core import base32_codes
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.secret import WrongSecret
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.people.accounts.accounts import Account
from vho.people.mfa import challenges, inventory
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.reauthentication import SignedIn

DIGITS, STEP_SECONDS, SEED_BYTES = 6, 30, 20
SEALED_AS = "app seed"


@dataclass(frozen=True)
class Offer:
    ticket: str
    """The encrypted key, for a hidden field. Nothing is stored until the first right code."""
    secret: str
    """In base32, for typing in."""
    uri: str
    """The otpauth: link, also for the QR code."""


def begin(work: Work, account: Account, earlier: str = "") -> Offer:
    """Offers the key of the `earlier` ticket again if that is valid and unused, since it may have been scanned."""
    try:
        seed = None if is_added(work, account, earlier) else base64.b32decode(resume(work, account, earlier).secret)
    except challenges.Expired:
        seed = None
    plain = (seed or secrets.token_bytes(SEED_BYTES)) + challenges.issue(work, _binding(account))
    return resume(work, account, work.secret.seal("app offer", plain).hex())


def resume(work: Work, account: Account, ticket: str) -> Offer:
    """Refuses an expired or foreign ticket."""
    import pyotp

    plain = _opened(work, ticket)
    challenges.check(work, plain[SEED_BYTES:], _binding(account))
    secret = base64.b32encode(plain[:SEED_BYTES]).decode()
    # In the URI, a colon separates the issuer from the account name.
    issuer = getattr(work.settings.operator.service_name, work.settings.language).replace(":", "")
    return Offer(ticket, secret, pyotp.TOTP(secret, name=account.principal_name, issuer=issuer).provisioning_uri())


def is_added(work: Work, account: Account, ticket: str) -> bool:
    """Whether this ticket's key, however old the ticket, is enrolled for the person."""
    credential_id = work.secret.digest(SEALED_AS, base64.b32encode(_opened(work, ticket)[:SEED_BYTES]).decode())
    return any(row.credential_id == credential_id for row in inventory.rows(work, account, FactorType.APP))


def finish(work: Work, session: SignedIn, ticket: str, code: str, name: str = "") -> inventory.Enrolled:
    secret, name = resume(work, session.account, ticket).secret, inventory.clean_name(name)
    step = _step_of(work, secret, base32_codes.compact(code))
    if step is None:
        fix = _("Enter the six digits that the app shows now. If they fail again, check the time on your phone.")
        raise InvalidInput({"code": fix})
    row = FactorRow(
        kind=FactorType.APP,
        name=name,
        credential_id=work.secret.digest(SEALED_AS, secret),
        key=work.secret.seal(SEALED_AS, secret.encode()),
        counter=step,
    )
    return inventory.add(work, session, row)


def verify(work: Work, account: Account, code: str) -> bool:
    """Call it under the person's row lock. A code invalidates itself and all earlier ones (RFC 6238, 5.2)."""
    for row in inventory.rows(work, account, FactorType.APP):
        step = _step_of(work, work.secret.unseal(SEALED_AS, row.key).decode(), code)
        if step is not None and step > row.counter:
            row.counter, row.used_at = step, work.now
            return True
    return False


def _opened(work: Work, ticket: str) -> bytes:
    try:
        return work.secret.unseal("app offer", bytes.fromhex(ticket))
    except (ValueError, WrongSecret):
        return b""


def _step_of(work: Work, secret: str, code: str) -> int | None:
    import pyotp

    now, generator = int(work.now.timestamp()) // STEP_SECONDS, pyotp.HOTP(secret)
    steps = (now + 1, now, now - 1)
    return next((step for step in steps if hmac.compare_digest(generator.at(step).encode(), code.encode())), None)


def _binding(account: Account) -> str:
    return f"app {account.id} {account.session_epoch}"
