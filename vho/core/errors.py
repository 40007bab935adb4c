"""The ways in which the product says no. The pages and the command each present them in one place."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from vho.core.i18n import Phrase, _


class Refusal(Exception):
    """A plain string is for operators and stays English; a phrase reaches pages in the reader's language."""

    def __init__(self, reason: Phrase | str) -> None:
        super().__init__(reason)
        self.reason = reason


class NotFound(Refusal):
    """Also what an actor is told about anything in an organisation that is not theirs."""


class NotAllowed(Refusal):
    def __init__(self, reason: Phrase | None = None) -> None:
        super().__init__(reason or _("Your role does not allow this."))


class InvalidInput(Refusal):
    """Every fault of one form or command, by field, each worded as its fix."""

    def __init__(self, faults: Mapping[str, Phrase]) -> None:
        super().__init__("\n".join(f"{field}: {fault}" for field, fault in faults.items()))
        self.faults = dict(faults)


class BadValue(Refusal):
    """One value that cannot be stored. The reason is worded as the fix."""

    reason: Phrase

    def __init__(self, reason: Phrase) -> None:
        super().__init__(reason)


T = TypeVar("T")


class ValidationErrors(dict[str, Phrase]):
    def add(self, field: str, fix: Phrase) -> None:
        self.setdefault(field, fix)

    def cleaned(self, field: str, clean: Callable[[str], T], typed: str) -> T | None:
        """None for an empty field, and for a faulty one."""
        try:
            return (clean(typed) or None) if typed.strip() else None
        except BadValue as bad:
            self.add(field, bad.reason)
            return None

    def refuse(self) -> None:
        if self:
            raise InvalidInput(self)
