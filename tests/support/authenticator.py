"""What a person carries: an authenticator app, and a WebAuthn authenticator together with the browser's part."""

import base64
import hashlib
import json
import secrets
from urllib.parse import parse_qs, urlsplit

import cbor2
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.mfa import passkeys, totp
from vho.signon.sessions import Session

PRESENT, VERIFIED, HAS_KEY = 0x01, 0x04, 0x40


class App:
    """Set up from an otpauth: link. It uses another implementation of TOTP than the product does."""

    def __init__(self, uri, clock):
        seed = base64.b32decode(parse_qs(urlsplit(uri).query)["secret"][0])
        self.totp, self.clock = TOTP(seed, 6, hashes.SHA1(), 30), clock

    def code(self, steps=0):
        return self.totp.generate(self.clock().timestamp() + 30 * steps).decode()

    def next_code(self):
        """Moves the clock on, since a code works once."""
        self.clock.advance(seconds=30)
        return self.code()

    def wrong_code(self):
        return next(code for digit in "0123" if (code := digit * 6) not in map(self.code, (-1, 0, 1)))


class Authenticator:
    """Holds one passkey. `create` and `get` take the options and return the answer, both as JSON text."""

    def __init__(self, origin="https://vho.example.org", *, verifies=True, counts=True):
        self.origin, self.verifies, self.counts = origin, verifies, counts
        self.key, self.id = ec.generate_private_key(ec.SECP256R1()), secrets.token_bytes(32)
        self.count, self.user_handle = 0, None

    def create(self, options, **client_data):
        options, point = json.loads(options), self.key.public_key().public_numbers()
        self.user_handle = options["user"]["id"]
        cose_key = cbor2.dumps({1: 2, 3: -7, -1: 1, -2: point.x.to_bytes(32), -3: point.y.to_bytes(32)})
        data = self._data(options["rp"]["id"], HAS_KEY) + bytes(16) + len(self.id).to_bytes(2) + self.id + cose_key
        return self._answer(
            clientDataJSON=_text(self._client_data("webauthn.create", options, client_data)),
            attestationObject=_text(cbor2.dumps({"fmt": "none", "attStmt": {}, "authData": data})),
            transports=["usb"],
        )

    def get(self, options, **client_data):
        options = json.loads(options)
        client, data = self._client_data("webauthn.get", options, client_data), self._data(options["rpId"])
        return self._answer(
            clientDataJSON=_text(client),
            authenticatorData=_text(data),
            signature=_text(self.key.sign(data + hashlib.sha256(client).digest(), ec.ECDSA(hashes.SHA256()))),
            userHandle=self.user_handle,
        )

    def _data(self, rp_id, flags=0):
        self.count += self.counts
        flags |= PRESENT | (VERIFIED if self.verifies else 0)
        return hashlib.sha256(rp_id.encode()).digest() + bytes([flags]) + self.count.to_bytes(4)

    def _client_data(self, ceremony, options, changes):
        data = {"type": ceremony, "challenge": options["challenge"], "origin": self.origin, "crossOrigin": False}
        return json.dumps(data | changes).encode()

    def _answer(self, **response):
        return json.dumps({"id": _text(self.id), "rawId": _text(self.id), "type": "public-key", "response": response})


def session_of(work, account):
    """For calling a self-service verb without any page: the person has just given every factor that they have."""
    factor_at = work.now if account.has_factor else None
    return Session(0, account, work.now, work.now, factor_at, has_accepted_terms=True, is_stale=False)


def give_app(runtime, username, name=""):
    """Enrols one without any page. A person's first factor has their `recovery_codes`. Sign in with `next_code()`."""
    with runtime.writing(COMMAND) as work:
        account = accounts.find(work, username)
        offer = totp.begin(work, account)
        app = App(offer.uri, runtime.clock)
        app.recovery_codes = totp.finish(work, session_of(work, account), offer.ticket, app.code(), name).recovery_codes
    return app


def give_passkey(runtime, username, name="", **traits):
    key = Authenticator("{}://{}".format(*urlsplit(runtime.settings.base_url)), **traits)
    with runtime.writing(COMMAND) as work:
        account = accounts.find(work, username)
        answer = key.create(passkeys.creation_options(work, account, "browser"))
        key.recovery_codes = passkeys.finish(work, session_of(work, account), "browser", answer, name).recovery_codes
    return key


def _text(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")
