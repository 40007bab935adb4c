"""One person as a source describes them. Every way in is read into these, and nothing else differs between the ways."""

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
    """An external ID means something only within its source."""

    kind: SourceType
    organisation_id: int
    directory_id: int | None = None

    @property
    def key(self) -> str:
        return external_ids.source_key(self.kind, self.organisation_id, self.directory_id)


@dataclass(frozen=True, slots=True, kw_only=True)
class Entry:
    """Values are as typed: the verbs check them. What is absent or None stays, and what is empty is cleared."""

    place: int
    """The row as a spreadsheet numbers it, the line of a file, or a running number."""
    username: str = ""
    """A file's is binding. A directory's or SCIM's is a wish, and one is made up if it is taken or not allowed."""
    external_id: str = ""
    alias: str | None = None
    alias_fault: Phrase | None = None
    """Why the alias cannot be given, where only the directory as a whole shows that."""
    fields: Mapping[str, str] = field(default_factory=dict)
    """By the names of the text fields of `Details`. Dates are ISO."""
    mail_verified: bool | None = None
    """The operator's word."""
    affiliations: Sequence[str] | None = None
    attributes: Mapping[str, Sequence[str]] = field(default_factory=dict)
    groups: Sequence[str] | None = None
    """Names of the organisation's groups."""
    group_ids: Mapping[str, int] | None = None
    """By those names, from a source that knows its groups by key. A name that is not here is yet to be added."""
    is_active: bool | None = None
    password_hash: str = ""
    legacy_value: str = ""
    faults: Mapping[str, Phrase] = field(default_factory=dict)
    """What the reader found. The keys are the names of fields or attributes, as in the verbs' refusals."""
