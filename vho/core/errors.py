"""The exceptions that refuse a request. The pages and the command line each present them in one place."""

from collections.abc import Callable, Mapping
from typing import TypeVar

from vho.core.i18n import Phrase, _


class Refusal(Exception):
    """An expected error. A plain string is for operators and stays English; a Phrase is translated on pages."""

    def __init__(self, reason: Phrase | str) -> None:
        super().__init__(reason)
        self.reason = reason


class FixedRefusal(Refusal):
    """A refusal whose subclass sets `reason`, and is raised with no argument."""

    def __init__(self) -> None:
        super().__init__(self.reason)


class NotFound(Refusal):
    """Also raised for anything in an organisation in which the actor has no role."""


class NotAllowed(Refusal):
    def __init__(self, reason: Phrase | None = None) -> None:
        super().__init__(reason or _("Your role does not allow this."))


class InvalidInput(Refusal):
    """All validation errors of one form or command, by field. Each message says how to fix it."""

    def __init__(self, errors: Mapping[str, Phrase]) -> None:
        super().__init__("\n".join(f"{field}: {error}" for field, error in errors.items()))
        self.errors = dict(errors)


class BadValue(Refusal):
    """One invalid value. The message says how to fix it."""

    reason: Phrase

    def __init__(self, reason: Phrase) -> None:
        super().__init__(reason)


T = TypeVar("T")


class ValidationErrors(dict[str, Phrase]):
    def add(self, field: str, fix: Phrase) -> None:
        self.setdefault(field, fix)

    def cleaned(self, field: str, clean: Callable[[str], T], typed: str) -> T | None:
        """The cleaned value. None if the field is empty or invalid; an error is then collected for the latter."""
        try:
            return (clean(typed) or None) if typed.strip() else None
        except BadValue as bad:
            self.add(field, bad.reason)
            return None

    def refuse(self) -> None:
        if self:
            raise InvalidInput(self)
