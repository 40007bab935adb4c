"""Reads an LDAP entry's immutable key and its account status."""

from collections.abc import Sequence
from datetime import UTC, datetime, timedelta
from typing import TYPE_CHECKING, Protocol
from uuid import UUID

from vho.core.i18n import Phrase, _
from vho.ldap.servers import DirectoryError
from vho.ldap.verdicts import Cause
from vho.models.directories import Directory
from vho.people.directories.presets import PRESETS

if TYPE_CHECKING:
    from vho.ldap.client import Record

STATUS_ATTRIBUTES = ("userAccountControl", "accountExpires", "pwdAccountLockedTime", "nsAccountLock")
ACCOUNT_DISABLE = 0x2
PERMANENT_LOCK = "000001010000Z"
"""Any other value is a temporary lockout after failed binds, which an attacker could cause (slapo-ppolicy)."""
MOST_UNREADABLE_SHARE = 1 / 5
NAMED_ENTRIES = 5
WINDOWS_EPOCH = datetime(1601, 1, 1, tzinfo=UTC)


class HasTexts(Protocol):
    """An entry from a server, or from an LDIF file."""

    def texts(self, attribute: str) -> list[str]: ...


def key_attribute(directory: Directory) -> str:
    return directory.key_attribute or PRESETS[directory.preset].key


def key_of(directory: Directory, record: "Record") -> str | None:
    return key_in(key_attribute(directory), record)


def key_in(attribute: str, record: "Record") -> str | None:
    """In lower case, and otherwise as the directory's own tools show it."""
    try:
        (raw,) = record.values[attribute.lower()]
        return _format_key(attribute, UUID(bytes_le=raw) if attribute == "objectGUID" else UUID(raw.decode()))
    except (KeyError, ValueError):
        return None


def filter_for(attribute: str, key: str) -> str:
    uuid = UUID(key)
    if attribute == "objectGUID":
        return "(objectGUID={})".format("".join(f"\\{byte:02x}" for byte in uuid.bytes_le))
    return f"({attribute}={_format_key(attribute, uuid)})"


def denial_cause(directory: Directory, record: HasTexts, now: datetime) -> Cause | None:
    """Every Active Directory user has the flags, so an entry without them is one that we may not read in full."""
    is_hidden = directory.preset == "ad" and not _numbers(record, "userAccountControl")
    return _explicit_cause(record, now) or (Cause.UNREADABLE if is_hidden else None)


def enabled(directory: Directory, found: Sequence["Record"], now: datetime) -> tuple[list["Record"], Phrase | None]:
    """The enabled entries, and a warning about unreadable ones. Many of those mean a faulty ACL, and raise."""
    causes = [(record, denial_cause(directory, record, now)) for record in found]
    usable = [record for record, cause in causes if cause is None]
    hidden = [record.dn for record, cause in causes if cause is Cause.UNREADABLE]
    if not hidden:
        return usable, None
    fault = _(
        "The bind DN may not read userAccountControl of {count} of the {total} entries: {names}. Let it read that.",
        count=len(hidden),
        total=len(found),
        names="; ".join(hidden[:NAMED_ENTRIES]) + ("; …" if hidden[NAMED_ENTRIES:] else ""),
    )
    if len(hidden) > (len(hidden) + len(usable)) * MOST_UNREADABLE_SHARE:
        raise DirectoryError(_("{fault} Until then they cannot sign in, and a sync changes nobody.", fault=fault))
    return usable, _("{fault} Until then they count as disabled.", fault=fault)


def is_disabled(record: HasTexts, now: datetime) -> bool:
    """For an entry from a file, which may leave any attribute out."""
    return _explicit_cause(record, now) is not None


def _explicit_cause(record: HasTexts, now: datetime) -> Cause | None:
    if (
        any(flags & ACCOUNT_DISABLE for flags in _numbers(record, "userAccountControl"))
        or PERMANENT_LOCK in record.texts("pwdAccountLockedTime")
        or "true" in map(str.lower, record.texts("nsAccountLock"))
    ):
        return Cause.DISABLED
    windows_now = (now - WINDOWS_EPOCH) // timedelta(microseconds=1) * 10
    return Cause.EXPIRED if any(0 < end <= windows_now for end in _numbers(record, "accountExpires")) else None


def _format_key(attribute: str, uuid: UUID) -> str:
    """389 Directory Server writes four groups of eight digits, and matches no other form."""
    return "-".join(uuid.hex[at : at + 8] for at in range(0, 32, 8)) if attribute == "nsUniqueId" else str(uuid)


def _numbers(record: HasTexts, attribute: str) -> list[int]:
    return [int(text) for text in record.texts(attribute) if text.removeprefix("-").isdecimal() and len(text) < 21]
