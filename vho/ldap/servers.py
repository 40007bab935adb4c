"""Where a directory is, and how it can fail. Importing this does not load ldap3."""

from dataclasses import dataclass, field

from vho.refusals import Refusal


class DirectoryError(Refusal):
    """Worded for whoever set the directory up."""


class BindRefused(DirectoryError):
    """The server has judged the name and the password, and said no."""


@dataclass(frozen=True, kw_only=True)
class Server:
    url: str
    start_tls: bool = True
    """Counts only for ldap://."""
    ca_certificates: str = ""
    bind_dn: str = ""
    password: str = field(default="", repr=False)
