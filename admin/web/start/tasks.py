"""`Task`: one line of the start page."""

from collections.abc import Iterator
from dataclasses import dataclass

from vho.core.i18n import Phrase


@dataclass(frozen=True)
class Task:
    name: str
    """The line's class in the page."""
    what: Phrase
    advice: Phrase
    url: str | None
    """The list or the fix. None if only the command or a setting can mend it."""
    is_urgent: bool = False
    """Someone is locked out or cannot be reached, or data is at risk."""
    verbatim: str | None = None
    """A command, a setting, an address or a server's answer, which is not translated."""


Tasks = Iterator[Task]
