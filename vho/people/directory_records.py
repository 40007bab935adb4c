"""What a directory's entry says about who it is, and whether it may be used."""

from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Protocol
from uuid import UUID

from vho.people.directory_models import Directory
from vho.people.directory_presets import PRESETS

if TYPE_CHECKING:
    from vho.ldap.client import Record

STANDING = ("userAccountControl", "accountExpires", "pwdAccountLockedTime", "nsAccountLock")
ACCOUNT_DISABLE = 0x2
LOCKED_FOR_GOOD = "000001010000Z"
"""Any other time is a passing lock after wrong passwords, which a stranger could bring about (slapo-ppolicy)."""
WINDOWS_EPOCH = datetime(1601, 1, 1, tzinfo=UTC)


class HasTexts(Protocol):
    """An entry from a server, or from an LDIF file."""

    def texts(self, attribute: str) -> list[str]: ...


def key_attribute(directory: Directory) -> str:
    return PRESETS[directory.preset].key


def key_of(directory: Directory, record: "Record") -> str | None:
    attribute = key_attribute(directory)
    try:
        (raw,) = record.values[attribute.lower()]
        return str(UUID(bytes_le=raw) if attribute == "objectGUID" else UUID(raw.decode()))
    except (KeyError, ValueError):
        return None


def filter_for(directory: Directory, key: str) -> str:
    """Finds the entry by its key while it still passes the directory's filter."""
    attribute, uuid = key_attribute(directory), UUID(key)
    value = "".join(f"\\{byte:02x}" for byte in uuid.bytes_le) if attribute == "objectGUID" else uuid
    return f"(&({attribute}={value}){directory.filter})"


def is_disabled(record: HasTexts, now: datetime) -> bool:
    windows_now = (now - WINDOWS_EPOCH) // timedelta(microseconds=1) * 10
    return (
        any(flags & ACCOUNT_DISABLE for flags in _numbers(record, "userAccountControl"))
        or any(0 < end <= windows_now for end in _numbers(record, "accountExpires"))
        or LOCKED_FOR_GOOD in record.texts("pwdAccountLockedTime")
        or "true" in map(str.lower, record.texts("nsAccountLock"))
    )


def _numbers(record: HasTexts, attribute: str) -> list[int]:
    return [int(text) for text in record.texts(attribute) if text.removeprefix("-").isdecimal() and len(text) < 21]
