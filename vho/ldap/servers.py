"""A directory's connection settings and errors. Importing this does not load ldap3."""

import re
from dataclasses import dataclass, field

from vho.core.errors import Refusal

LONGEST_PASSWORD = 1024


class DirectoryError(Refusal):
    """Its message is for the administrator who set the directory up."""


class BindRefused(DirectoryError):
    """The server has rejected the bind DN or its password."""


@dataclass(frozen=True, kw_only=True)
class Server:
    url: str
    second_url: str = ""
    """A replica, which shares every other setting."""
    start_tls: bool = True
    """Applies only to ldap://."""
    ca_certificates: str = ""
    bind_dn: str = ""
    password: str = field(default="", repr=False)

    @property
    def urls(self) -> list[str]:
        return [self.url, self.second_url] if self.second_url else [self.url]


def can_be_password(text: str) -> bool:
    """Rejects NUL, which a server may read as an empty password, and surrogates, which have no UTF-8."""
    return 0 < len(text) <= LONGEST_PASSWORD and not re.search("[\0\ud800-\udfff]", text)
