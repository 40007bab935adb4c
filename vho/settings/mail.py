from datetime import timedelta
from pathlib import Path
from typing import Literal, Self

from pydantic import Field, SecretStr, model_validator

from vho.settings.kinds import Duration, Line, MailAddress, Section, is_loopback


class MailSettings(Section):
    """Sending mail. With no host, none is sent, and links are shown to the administrator instead."""

    host: Line | None = None
    """The SMTP server."""
    port: int = Field(default=587, ge=1, le=65535)
    """Its port: usually 587 for "starttls", 465 for "tls", and 25 for "none"."""
    security: Literal["starttls", "tls", "none"] = "starttls"
    """The server's certificate is always verified. "none" is allowed only for a server on this machine."""
    ca_file: Path | None = None
    """PEM certificates to trust instead of the system's. A relative path starts at the instance folder."""
    username: Line | None = None
    """For a server that wants a login."""
    password: SecretStr | None = None
    """Its password. The variable VHO_MAIL__PASSWORD keeps it out of this file."""
    sender: MailAddress | None = None
    """The From address. By default the help contact."""
    timeout: Duration = timedelta(seconds=30)
    """How long to wait for each answer of the server."""

    @model_validator(mode="after")
    def _is_safe_and_whole(self) -> Self:
        if self.host and self.security == "none" and not is_loopback(self.host):
            raise ValueError('set security to "starttls" or "tls": mail carries links that open accounts (HREF 1.8)')
        if (self.username is None) != (self.password is None):
            raise ValueError("set both username and password, or neither")
        return self
