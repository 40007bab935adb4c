"""The result of checking a password and an account's state in a directory."""

from dataclasses import dataclass
from enum import StrEnum


class Cause(StrEnum):
    """The values are stored in audit rows."""

    GONE = "directory_gone"
    DISABLED = "directory_disabled"
    EXPIRED = "directory_expired"
    UNREADABLE = "directory_status_unreadable"
    LOCKED = "directory_locked"
    RESTRICTED = "directory_restricted"
    PASSWORD_EXPIRED = "directory_password_expired"  # noqa: S105
    MUST_CHANGE = "directory_must_change"


@dataclass(frozen=True, slots=True)
class Verdict:
    is_right: bool
    """Whether the password is known to be right. A locked account is reported whatever the password is."""
    cause: Cause | None = None
    """Why the person may not sign in, other than for a wrong password."""
