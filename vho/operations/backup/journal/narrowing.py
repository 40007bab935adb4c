"""How a restored value and its later self become one. None of these gives more than both did, except `later_value`."""

from collections.abc import Callable
from typing import Any

from vho.attributes.assurance import Scale

Merge = Callable[[Any, Any], Any]


def later_value(_restored: Any, later: Any) -> Any:
    """For what was replaced, such as a password or a signer: the old one goes by the new one taking its place."""
    return later


def least(restored: Any, later: Any) -> Any:
    """None sets no limit."""
    return min((value for value in (restored, later) if value is not None), default=None)


def greatest(restored: Any, later: Any) -> Any:
    return max((value for value in (restored, later) if value is not None), default=None)


def either(restored: Any, later: Any) -> Any:
    """For a mark that bars something."""
    return restored or later


def common(restored: list[Any], later: list[Any]) -> list[Any]:
    return [value for value in restored if value in later]


def common_or_later(restored: list[Any], later: list[Any]) -> list[Any]:
    """For a list that may not be empty."""
    return common(restored, later) or later


def union(restored: list[Any], later: list[Any]) -> list[Any]:
    return restored + [value for value in later if value not in restored]


def by_key(merge: Merge) -> Merge:
    """For lists by name, of which an empty one is left out."""

    def merged(restored: dict[str, list[Any]], later: dict[str, list[Any]]) -> dict[str, list[Any]]:
        lists = {key: merge(restored.get(key, []), later.get(key, [])) for key in restored | later}
        return {key: values for key, values in lists.items() if values}

    return merged


def lowest_on(scale: type[Scale]) -> Merge:
    return lambda restored, later: scale(restored).capped(scale(later)).value
