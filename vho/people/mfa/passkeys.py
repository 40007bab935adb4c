"""Passkeys and security keys (WebAuthn).

Options and responses are JSON text, with bytes in base64url. `browser` is a secret, such as a cookie, that binds the
challenge to one browser. Generating options writes nothing.
"""

import ipaddress
import json
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TYPE_CHECKING
from urllib.parse import urlsplit

from vho.core.errors import FixedRefusal
from vho.core.i18n import _
from vho.core.settings import Settings
from vho.core.work import Work
from vho.models.mfa import FactorRow
from vho.people.accounts.accounts import Account
from vho.people.mfa import challenges, inventory, reauthentication
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.reauthentication import SignedIn

if TYPE_CHECKING:
    from webauthn.helpers.structs import AuthenticationCredential, PublicKeyCredentialDescriptor

TIMEOUT_MS = 300_000
LONGEST_ANSWER = 32_768
LONGEST_ID = 1023


class BadPasskey(FixedRefusal):
    reason = _("The passkey’s answer could not be accepted. Try again, or use another way.")


@dataclass(frozen=True)
class Assertion:
    credential: "AuthenticationCredential"
    challenge: bytes


def is_available(settings: Settings) -> bool:
    """A WebAuthn relying party ID must be a host name, not an IP address."""
    try:
        ipaddress.ip_address(_rp_id(settings))
    except ValueError:
        return True
    return False


def creation_options(work: Work, account: Account, browser: str) -> str:
    """For navigator.credentials.create."""
    import webauthn
    from webauthn.helpers import structs

    options = webauthn.generate_registration_options(
        rp_id=_rp_id(work.settings),
        rp_name=getattr(work.settings.operator.service_name, work.settings.language),
        user_id=_user_handle(work, account.id),
        user_name=account.principal_name,
        user_display_name=account.name,
        challenge=challenges.issue(work, _binding("create", account, browser)),
        timeout=TIMEOUT_MS,
        authenticator_selection=structs.AuthenticatorSelectionCriteria(
            resident_key=structs.ResidentKeyRequirement.PREFERRED,
            user_verification=structs.UserVerificationRequirement.PREFERRED,
        ),
        exclude_credentials=_descriptors(work, account),
    )
    return webauthn.options_to_json(options)


def finish(work: Work, session: SignedIn, browser: str, answer: str, name: str = "") -> inventory.Enrolled:
    import webauthn
    from webauthn.helpers import parse_registration_credential_json

    name = inventory.clean_name(name)
    with _refusing():
        credential = parse_registration_credential_json(answer[:LONGEST_ANSWER])
        challenge = _challenge(credential.response.client_data_json)
        made = webauthn.verify_registration_response(
            credential=credential,
            expected_challenge=challenge,
            expected_rp_id=_rp_id(work.settings),
            expected_origin=_origin(work.settings),
        )
    if len(made.credential_id) > LONGEST_ID:
        raise BadPasskey()
    reauthentication.lock_active(work, session.account)
    challenges.consume(work, challenge, _binding("create", session.account, browser))
    row = FactorRow(
        kind=FactorType.PASSKEY,
        name=name,
        credential_id=made.credential_id,
        key=made.credential_public_key,
        counter=made.sign_count,
        transports=sorted({transport.value for transport in credential.response.transports or ()}),
        verifies_user=made.user_verified,
    )
    return inventory.add(work, session, row)


def request_options(work: Work, account: Account | None, browser: str) -> str:
    """For navigator.credentials.get: as this person's second factor, or with None for a passkey alone."""
    import webauthn
    from webauthn.helpers.structs import UserVerificationRequirement as Verification

    options = webauthn.generate_authentication_options(
        rp_id=_rp_id(work.settings),
        challenge=challenges.issue(work, _binding("get", account, browser)),
        timeout=TIMEOUT_MS,
        allow_credentials=_descriptors(work, account) if account else None,
        user_verification=Verification.PREFERRED if account else Verification.REQUIRED,
    )
    return webauthn.options_to_json(options)


def parse_assertion(answer: str) -> Assertion:
    from webauthn.helpers import parse_authentication_credential_json

    with _refusing():
        credential = parse_authentication_credential_json(answer[:LONGEST_ANSWER])
        return Assertion(credential, _challenge(credential.response.client_data_json))


def verify(work: Work, row: FactorRow, answer: Assertion, browser: str, second_to: Account | None) -> bool:
    """Verifies an assertion, under the person's row lock. Returns its user verification flag."""
    import webauthn

    handle = answer.credential.response.user_handle
    if (handle or not second_to) and handle != _user_handle(work, row.person_id):
        raise BadPasskey()
    with _refusing():
        proved = webauthn.verify_authentication_response(
            credential=answer.credential,
            expected_challenge=answer.challenge,
            expected_rp_id=_rp_id(work.settings),
            expected_origin=_origin(work.settings),
            credential_public_key=row.key,
            credential_current_sign_count=row.counter,
        )
    challenges.consume(work, answer.challenge, _binding("get", second_to, browser))
    row.counter, row.used_at = proved.new_sign_count, work.now
    return proved.user_verified


@contextmanager
def _refusing() -> Iterator[None]:
    """Besides its own errors, the library lets those of its JSON, CBOR and key parsers through."""
    try:
        yield
    except Exception as error:
        raise BadPasskey() from error


def _challenge(client_data: bytes) -> bytes:
    from webauthn import base64url_to_bytes

    data = json.loads(client_data)
    if data.get("crossOrigin"):
        raise ValueError("No page of ours may be framed.")
    return base64url_to_bytes(data["challenge"])


def _descriptors(work: Work, account: Account) -> list["PublicKeyCredentialDescriptor"]:
    from webauthn.helpers.structs import AuthenticatorTransport, PublicKeyCredentialDescriptor

    return [
        PublicKeyCredentialDescriptor(row.credential_id, transports=list(map(AuthenticatorTransport, row.transports)))
        for row in inventory.rows(work, account, FactorType.PASSKEY)
    ]


def _binding(ceremony: str, account: Account | None, browser: str) -> str:
    return f"{ceremony} {account and (account.id, account.session_epoch)} {browser}"


def _user_handle(work: Work, person_id: int) -> bytes:
    return work.secret.digest("passkey user", str(person_id))


def _rp_id(settings: Settings) -> str:
    return urlsplit(settings.base_url).hostname or ""


def _origin(settings: Settings) -> str:
    parts = urlsplit(settings.base_url)
    return f"{parts.scheme}://{parts.netloc}"
