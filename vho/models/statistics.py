"""Daily sign-on statistics, and the counters behind the Prometheus metrics."""

from datetime import date, datetime
from enum import StrEnum

from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base

EVERYWHERE = "*"
"""In place of a slug: the sum over all organisations, so that the operator's dashboard need not add them up."""


class FigureType(StrEnum):
    SIGN_ONS = "sign_ons"
    """The subject is the service's entityID."""
    FAILURES = "failures"
    """The subject is the cause."""
    PEOPLE = "people"
    """How many different people signed on. There is no subject. The instance's number is `CountedDay.people`."""
    MOVED_IN = "moved_in"
    """Those of them who had signed on in other organisations that day. The subject is those slugs, with spaces."""


class CountedDay(Base):
    """A day whose audit rows have been rolled up into figures."""

    __tablename__ = "statistics_days"

    day: Mapped[date] = mapped_column(primary_key=True)
    people: Mapped[int]
    """Distinct people in the instance. Someone who moved that day counts once here, and once in each organisation."""
    counted_at: Mapped[datetime]
    is_final: Mapped[bool]


class Figure(Base):
    """One day's count of one kind, for an organisation and a subject."""

    __tablename__ = "statistics_figures"

    kind: Mapped[str] = mapped_column(primary_key=True)
    day: Mapped[date] = mapped_column(primary_key=True)
    organisation: Mapped[str] = mapped_column(primary_key=True)
    """A slug, `EVERYWHERE`, or empty for a failure with an unknown username."""
    subject: Mapped[str] = mapped_column(primary_key=True)
    number: Mapped[int]


class CounterRow(Base):
    """A monotonic counter, shared by every worker and node."""

    __tablename__ = "tallies"

    family: Mapped[str] = mapped_column(primary_key=True)
    name: Mapped[str] = mapped_column(primary_key=True)
    total: Mapped[int]
    until: Mapped[datetime]
    """The total covers the events before this time."""
