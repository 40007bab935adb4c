"""Gathers every fault of one input, so that all can be fixed in one go."""

from collections.abc import Callable
from typing import TypeVar

from vho.phrases import Phrase
from vho.refusals import BadValue, FaultyInput

T = TypeVar("T")


class Faults(dict[str, Phrase]):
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
            raise FaultyInput(self)
