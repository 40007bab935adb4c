"""`Entry`: one person as a file, a directory or a SCIM client describes them. Every source is read into entries."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from vho.core.i18n import Phrase
from vho.people.accounts import external_ids


class SourceType(StrEnum):
    FILE = "file"
    DIRECTORY = "directory"
    SCIM = "scim"


@dataclass(frozen=True, slots=True)
class Source:
    """Where entries come from. An external ID is unique only within its source."""

    kind: SourceType
    organisation_id: int
    directory_id: int | None = None

    @property
    def key(self) -> str:
        return external_ids.source_key(self.kind, self.organisation_id, self.directory_id)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """Values are unvalidated. An absent or None value leaves the stored one unchanged; an empty one clears it."""

    place: int
    """The spreadsheet row, the LDIF line, or a running number."""
    username: str = ""
    """Binding in a file. From a directory or SCIM it is a preference: another is generated if it is unavailable."""
    external_id: str = ""
    alias: str | None = None
    alias_error: Phrase | None = None
    """A reason to refuse the alias that shows only across the whole directory, such as a duplicate."""
    fields: Mapping[str, str] = field(default_factory=dict)
    """Keyed by the text fields of `Details`. Dates are ISO 8601."""
    mail_verified: bool | None = None
    """Only the operator may set it."""
    affiliations: Sequence[str] | None = None
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groups: Sequence[str] | None = None
    """Names of the organisation's groups."""
    group_ids: Mapping[str, int] | None = None
    """Group IDs by name, from a source that links groups by key. A missing name is a group still to be added."""
    is_active: bool | None = None
    password_hash: str = ""
    legacy_value: str = ""
    may_have_ended: bool = False
    """The operator may bring in someone whose end date has passed, as from another instance's archive."""
    errors: Mapping[str, Phrase] = field(default_factory=dict)
    """Errors found while parsing, by field or attribute name."""
