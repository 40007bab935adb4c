"""The settings of outgoing mail."""

from datetime import timedelta
from pathlib import Path
from typing import Literal, Self
from urllib.parse import urlsplit

from pydantic import Field, SecretStr, model_validator

from vho.core.settings.value_types import Duration, Line, MailAddress, Section, WebAddress, is_loopback


class MailSettings(Section):
    """Sending mail. With no host, none is sent, and links are shown to the administrator instead."""

    host: Line | None = None
    """The SMTP server."""
    port: int = Field(default=587, ge=1, le=65535)
    """Its port: usually 587 for "starttls", 465 for "tls", and 25 for "none"."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """The server's certificate is always verified. "none" is allowed only for a server on this machine."""
    ca_file: Path | None = None
    """PEM authorities to trust, root or not, instead of the system's. A relative path starts at the instance folder."""
    username: Line | None = None
    """For a server that wants a login. With OAuth, the address of the mailbox."""
    password: SecretStr | None = None
    """Its password. The variable VHO_MAIL__PASSWORD keeps it out of this file."""
    oauth_token_url: WebAddress | None = None
    """For a login by OAuth (XOAUTH2) instead of a password: where the client credentials are exchanged for a token."""
    oauth_client_id: Line | None = None
    """The application that is registered there."""
    oauth_client_secret: SecretStr | None = None
    """Its secret. The variable VHO_MAIL__OAUTH_CLIENT_SECRET keeps it out of this file."""
    oauth_scope: Line = "https://outlook.office365.com/.default"
    """What the token is asked for. The default is Microsoft 365's."""
    sender: MailAddress | None = None
    """The From address. By default the help contact."""
    timeout: Duration = timedelta(seconds=30)
    """How long to wait for each answer of the server."""

    @model_validator(mode="after")
    def _is_safe_and_whole(self) -> Self:
        if self.host and self.security == "none" and not is_loopback(self.host):
            raise ValueError('set security to "starttls" or "tls": mail carries links that open accounts (HREF 1.8)')
        oauth = (self.oauth_token_url, self.oauth_client_id, self.oauth_client_secret)
        if any(oauth):
            if not (all(oauth) and self.username) or self.password:
                raise ValueError(
                    "set username, oauth_token_url, oauth_client_id and oauth_client_secret, and no password"
                )
            address = urlsplit(self.oauth_token_url or "")
            if address.scheme != "https" and not is_loopback(address.hostname or ""):
                raise ValueError("begin oauth_token_url with https://: the client secret is sent there")
        elif (self.username is None) != (self.password is None):
            raise ValueError("set both username and password, or neither")
        return self
