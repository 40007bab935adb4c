"""Where a directory is, and how it can fail. Importing this does not load ldap3."""

import re
from dataclasses import dataclass, field

from vho.core.errors import Refusal

LONGEST_PASSWORD = 1024


class DirectoryError(Refusal):
    """Worded for whoever set the directory up."""


class BindRefused(DirectoryError):
    """The server has judged the bind DN and its password, and said no."""


@dataclass(frozen=True, kw_only=True)
class Server:
    url: str
    second_url: str = ""
    """A replica, which shares every other setting."""
    start_tls: bool = True
    """Counts only for ldap://."""
    ca_certificates: str = ""
    bind_dn: str = ""
    password: str = field(default="", repr=False)

    @property
    def urls(self) -> list[str]:
        return [self.url, self.second_url] if self.second_url else [self.url]


def can_be_password(text: str) -> bool:
    """A server that reads a password only as far as a NUL could see an empty one. A surrogate has no UTF-8."""
    return 0 < len(text) <= LONGEST_PASSWORD and not re.search("[\0\ud800-\udfff]", text)
