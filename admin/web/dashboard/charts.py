"""Chart geometry. It is in percent, so that a chart fills any width while its text keeps its size."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from datetime import date
from itertools import count
from math import ceil

from vho.core.i18n import Phrase

MOST_LINES = 4
MOST_LABELS = 4
"""As many dates as fit side by side on a phone."""
FILLED = 0.72
THINNEST = 0.75
"""The smallest bar, in percent, so that 1 never looks like 0."""


@dataclass(frozen=True, slots=True)
class Column:
    first: date
    number: int
    middle: float
    height: float
    is_labelled: bool


@dataclass(frozen=True, slots=True)
class Chart:
    columns: list[Column]
    width: float
    """Of each column."""
    lines: dict[int, float]
    """Each grid line's value, and its distance from the top."""


@dataclass(frozen=True, slots=True)
class Bar:
    label: Phrase | str
    number: int
    share: float
    """Of the sum, from 0 to 1."""
    length: float


def columns(numbers: Mapping[date, int]) -> Chart:
    highest = max(1, *numbers.values())
    rounds = (digit * 10**power for power in count() for digit in (1, 2, 5))
    unit = next(unit for unit in rounds if unit * MOST_LINES >= highest)
    top, room, every = ceil(highest / unit) * unit, 100 / len(numbers), ceil(len(numbers) / MOST_LABELS)
    return Chart(
        [
            Column(first, number, (index + 0.5) * room, _percent(number, top), index % every == (every - 1) // 2)
            for index, (first, number) in enumerate(numbers.items())
        ],
        room * FILLED,
        {value: 100 - 100 * value / top for value in range(0, top + 1, unit)},
    )


def bars(numbers: Counter[str], labels: Mapping[str, Phrase | str]) -> list[Bar]:
    """The longest first."""
    total, highest = numbers.total(), max(numbers.values(), default=0)
    return [Bar(labels[key], n, n / total, _percent(n, highest)) for key, n in numbers.most_common()]


def _percent(number: int, top: int) -> float:
    return max(THINNEST, 100 * number / top) if number else 0
