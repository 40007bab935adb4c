"""The declarative base and column types of all tables."""

from datetime import UTC, datetime
from typing import Annotated, Any, ClassVar

from sqlalchemy import JSON, BigInteger, DateTime, Dialect, Integer, LargeBinary, MetaData, Text, TypeDecorator
from sqlalchemy.orm import DeclarativeBase, mapped_column


class UtcDateTime(TypeDecorator[datetime]):
    """An aware datetime, stored as naive UTC on both databases."""

    impl = DateTime
    cache_ok = True

    def process_bind_param(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return None if value is None else value.astimezone(UTC).replace(tzinfo=None)

    def process_result_value(self, value: datetime | None, dialect: Dialect) -> datetime | None:
        return None if value is None else value.replace(tzinfo=UTC)


# SQLite autoincrements only a column of type INTEGER, which has 64 bits there anyway.
WholeNumber = BigInteger().with_variant(Integer(), "sqlite")
Id = Annotated[int, mapped_column(primary_key=True)]
STABLE_IDS = {"sqlite_autoincrement": True}
"""SQLite would reuse a deleted row's id, such as an erased person's. This is for rows that a form, a mail or an audit
row refers to by id. The journal's replay also relies on it, to tell a deleted row from a new one."""


def is_row_id(number: int) -> bool:
    """Whether this can be a row id. The databases raise an error for a number out of range."""
    return 0 < number < 2**63


class Base(DeclarativeBase):
    metadata = MetaData(
        naming_convention={
            "pk": "%(table_name)s_pk",
            "fk": "%(table_name)s_%(column_0_name)s_fk",
            "uq": "%(table_name)s_%(column_0_N_name)s_uq",
            "ix": "%(table_name)s_%(column_0_N_name)s_ix",
            "ck": "%(table_name)s_%(constraint_name)s_ck",
        }
    )
    type_annotation_map: ClassVar[dict[Any, Any]] = {
        int: WholeNumber,
        str: Text,
        bytes: LargeBinary,
        datetime: UtcDateTime,
        list[str]: JSON,
        dict[str, Any]: JSON,
    }
