"""SMTP authentication by XOAUTH2, with a token from OAuth's client credentials grant (RFC 6749 4.4)."""

import json
import smtplib
from http.client import HTTPException
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import urlopen

from vho.core import sanitize, tls
from vho.core.settings.mail import MailSettings

MAX_RESPONSE_BYTES = 2**16


class LoginFailed(OSError):
    """An OSError, so that the sender treats it like any other failure to connect."""


def log_in(server: smtplib.SMTP, mail: MailSettings) -> None:
    proof = f"user={mail.username}\x01auth=Bearer {_token(mail)}\x01\x01"
    server.ehlo_or_helo_if_needed()
    try:
        # A token is too long for an initial response (RFC 4954 4). A non-empty challenge carries an error.
        server.auth("XOAUTH2", lambda challenge=None: "" if challenge else proof, initial_response_ok=False)
    except smtplib.SMTPAuthenticationError as error:
        raise LoginFailed(
            f"It refused the OAuth token ({error.smtp_code}). The client must be allowed to send as {mail.username}."
        ) from None


def _token(mail: MailSettings) -> str:
    form = {
        "grant_type": "client_credentials",
        "client_id": mail.oauth_client_id,
        "client_secret": mail.oauth_client_secret and mail.oauth_client_secret.get_secret_value(),
        "scope": mail.oauth_scope,
    }
    url, timeout = mail.oauth_token_url or "", mail.timeout.total_seconds()
    try:
        # The settings allow only https, or http on this machine.
        with urlopen(url, urlencode(form).encode(), timeout, context=tls.client_context()) as answer:  # noqa: S310
            token = _field(answer.read(MAX_RESPONSE_BYTES), "access_token")
    except HTTPError as error:
        with error:
            body = error.read(MAX_RESPONSE_BYTES)
        cause = _field(body, "error_description") or _field(body, "error")
        raise LoginFailed(
            f"mail.oauth_token_url answered {error.code}: {sanitize.controls_to_spaces(cause[:200])}"
        ) from None
    except (OSError, HTTPException) as error:
        raise LoginFailed(f"mail.oauth_token_url cannot be called: {error}") from None
    if not token:
        raise LoginFailed("mail.oauth_token_url answered with no access token.")
    return token


def _field(body: bytes, name: str) -> str:
    try:
        return str(json.loads(body)[name])
    except (ValueError, LookupError, TypeError):
        return ""
