"""Merge rules: how a replay combines a restored value with the journal's later one.

Except for `later_value`, none grants more than both values did.
"""

from collections.abc import Callable
from typing import Any

from vho.attributes.assurance import Scale

Merge = Callable[[Any, Any], Any]


def later_value(_restored: Any, later: Any) -> Any:
    """Last write wins. For a password or a signer, where replacing the old value is what revokes it."""
    return later


def least(restored: Any, later: Any) -> Any:
    """None sets no limit."""
    return min((value for value in (restored, later) if value is not None), default=None)


def greatest(restored: Any, later: Any) -> Any:
    return max((value for value in (restored, later) if value is not None), default=None)


def either(restored: Any, later: Any) -> Any:
    """For a flag or a timestamp that restricts, such as a suspension."""
    return restored or later


def common(restored: list[Any], later: list[Any]) -> list[Any]:
    return [value for value in restored if value in later]


def common_or_later(restored: list[Any], later: list[Any]) -> list[Any]:
    """For a list that may not be empty."""
    return common(restored, later) or later


def union(restored: list[Any], later: list[Any]) -> list[Any]:
    return restored + [value for value in later if value not in restored]


def by_key(merge: Merge) -> Merge:
    """Applies `merge` to each list in a dictionary, and drops the empty ones."""

    def merged(restored: dict[str, list[Any]], later: dict[str, list[Any]]) -> dict[str, list[Any]]:
        lists = {key: merge(restored.get(key, []), later.get(key, [])) for key in restored | later}
        return {key: values for key, values in lists.items() if values}

    return merged


def lowest_on(scale: type[Scale]) -> Merge:
    return lambda restored, later: scale(restored).capped(scale(later)).value
