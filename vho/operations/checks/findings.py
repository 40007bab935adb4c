"""A check's finding: its severity, what is wrong, and the fix."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from enum import IntEnum
from functools import partial


class Severity(IntEnum):
    """The values are the exit statuses of a Nagios plug-in."""

    OK = 0
    WARNING = 1
    CRITICAL = 2
    UNKNOWN = 3

    @property
    def urgency(self) -> int:
        """A check that could not run must not hide one that found an outage."""
        return (Severity.OK, Severity.WARNING, Severity.UNKNOWN, Severity.CRITICAL).index(self)


@dataclass(frozen=True)
class Finding:
    level: Severity
    what: str
    fix: str


Findings = Iterator[Finding]
warning = partial(Finding, Severity.WARNING)
critical = partial(Finding, Severity.CRITICAL)


def roughly(span: timedelta) -> str:
    minutes = int(span.total_seconds()) // 60
    if minutes < 120:
        return f"{minutes} minute{'' if minutes == 1 else 's'}"
    return f"{minutes // 60} hours" if minutes < 48 * 60 else f"{span.days} days"
