"""Leases: named locks across all nodes, which expire if their holder dies."""

from datetime import datetime, timedelta

from sqlalchemy import ColumnElement, delete, select
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import Base
from vho.core.db.storage import upsert
from vho.core.secret import new_token
from vho.core.work import Work

SKEW = timedelta(minutes=5)
"""The most by which the clocks of healthy nodes differ."""


class Lease(Base):
    __tablename__ = "leases"

    name: Mapped[str] = mapped_column(primary_key=True)
    holder: Mapped[str]
    taken_at: Mapped[datetime]
    until: Mapped[datetime]


def is_ahead(work: Work) -> ColumnElement[bool]:
    """Whether the lease was taken on a fast clock. It is then ignored, or it would last until that future time."""
    return Lease.taken_at > work.now + SKEW


def is_running(work: Work) -> ColumnElement[bool]:
    return (Lease.until > work.now) & ~is_ahead(work)


def is_taken(work: Work, name: str) -> bool:
    """A read-only check. Only `claim` decides who gets a free lease."""
    return work.execute(select(Lease.name).where(Lease.name == name, is_running(work))).first() is not None


def claim(work: Work, name: str, duration: timedelta, *, holder: str | None = None) -> str | None:
    """Returns the holder's token, or None while another has the lease. Pass the token again to prolong it."""
    taken = {"holder": holder or new_token(), "taken_at": work.now, "until": work.now + duration}
    row = upsert(work.connection, Lease).values(name=name, **taken)
    is_available = ~is_running(work) | (Lease.holder == taken["holder"])
    statement = row.on_conflict_do_update(index_elements=["name"], set_=taken, where=is_available)
    return work.execute(statement.returning(Lease.holder)).scalar()


def release(work: Work, name: str, holder: str) -> None:
    work.execute(delete(Lease).where(Lease.name == name, Lease.holder == holder))
