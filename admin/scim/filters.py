"""Translating a SCIM filter (RFC 7644 3.4.2.2) into SQL. No condition is ever NULL, so that `not` is exact."""

import operator
import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from datetime import UTC, date, datetime
from typing import Any

from scim2_models import InvalidFilterException
from scim2_models.path import AttrPath, Comparison, FilterVisitor, LogicalExpr, Not, Present, ValuePath
from sqlalchemy import ColumnElement, and_, func, or_

from admin.scim.parsing import is_storable

Condition = ColumnElement[bool]

MOST_COMPARISONS = 50
ORDER = {"eq": operator.eq, "gt": operator.gt, "ge": operator.ge, "lt": operator.lt, "le": operator.le}
PATTERNS = {"eq": "^{}$", "sw": "^{}", "ew": "{}$", "co": "{}"}


class UnknownAttribute(InvalidFilterException):
    pass


@dataclass(frozen=True)
class Field:
    column: Any
    kind: type = str
    fold: Callable[[str], str] | None = None
    """Normalises a value for comparison with the column. Without it, the comparison ignores case."""


@dataclass(frozen=True)
class Filterable:
    schemas: tuple[str, ...]
    fields: Mapping[str, Field]
    """By paths in lower case."""
    lists: Mapping[str, Callable[[Condition], Condition]]
    """For each multi-valued attribute, a function that builds “any value meets this condition”."""


class ToSql(FilterVisitor[Condition]):
    def __init__(self, known: Filterable) -> None:
        self.known, self.comparisons = known, 0
        self.inside: str | None = None

    def visit_not(self, node: Not) -> Condition:
        return ~self.visit(node.expr)

    def visit_logical_expr(self, node: LogicalExpr) -> Condition:
        return (and_ if node.op == "and" else or_)(*map(self.visit, node.terms))

    def visit_present(self, node: Present) -> Condition:
        path = self._path(node.attr_path)
        parts = [path] if path in self.known.fields else [p for p in self.known.fields if p.startswith(f"{path}.")]
        return or_(*(self._any(part, self._field(part).column.is_not(None)) for part in parts or [path]))

    def visit_comparison(self, node: Comparison) -> Condition:
        path, op = self._path(node.attr_path), node.op.value
        if node.value is None and op in ("eq", "ne"):
            is_present = self.visit_present(Present(node.attr_path))
            return is_present if op == "ne" else ~is_present
        path = f"{path}.value" if path in self.known.lists else path
        field = self._field(path)
        holds = self._any(path, field.column.is_not(None) & _compared(field, "eq" if op == "ne" else op, node.value))
        return ~holds if op == "ne" else holds

    def visit_value_path(self, node: ValuePath) -> Condition:
        path = self._path(node.attr_path)
        if path not in self.known.lists:
            raise UnknownAttribute(detail=f"{node.attr_path} has no values to choose from.")
        self.inside = path
        condition = self.visit(node.val_filter)
        self.inside = None
        return self.known.lists[path](condition)

    def _path(self, named: AttrPath) -> str:
        self.comparisons += 1
        if self.comparisons > MOST_COMPARISONS:
            raise InvalidFilterException(detail=f"A filter has at most {MOST_COMPARISONS} comparisons.")
        if named.uri and named.uri.lower() not in map(str.lower, self.known.schemas):
            raise UnknownAttribute(detail=f"We keep no attribute of {named.uri}.")
        return ".".join(filter(None, (self.inside, named.attr, named.sub_attr))).lower()

    def _field(self, path: str) -> Field:
        if path not in self.known.fields:
            raise UnknownAttribute(detail=f"Filter by one of {', '.join(self.known.fields)}, not by {path}.")
        return self.known.fields[path]

    def _any(self, path: str, condition: Condition) -> Condition:
        among = None if self.inside else self.known.lists.get(path.partition(".")[0])
        return among(condition) if among else condition


def _compared(field: Field, op: str, value: object) -> Any:
    if field.kind is bool and op == "eq" and str(value).lower() in ("true", "false"):
        return field.column == (str(value).lower() == "true")
    if field.kind in (date, datetime) and op in ORDER:
        return ORDER[op](field.column, _timestamp(value) if field.kind is datetime else _timestamp(value).date())
    if field.kind is not str or not isinstance(value, str) or not is_storable(value):
        raise InvalidFilterException(detail=f"This attribute cannot be compared by {op} with {value!a}.")
    if op in ORDER and field.fold:
        return ORDER[op](field.column, field.fold(value))
    if op in ORDER and (op != "eq" or value.isascii()):
        return ORDER[op](func.lower(field.column), value.lower())
    # LIKE and lower() differ between the databases, and in SQLite know only ASCII.
    literal = re.escape(field.fold(value)) if field.fold else "".join(map(_either_case, value))
    return field.column.regexp_match(PATTERNS[op].format(literal))


def _either_case(letter: str) -> str:
    forms = {form for form in (letter, letter.lower(), letter.upper()) if len(form) == 1}
    return f"[{''.join(sorted(forms))}]" if len(forms) > 1 else re.escape(letter)


def _timestamp(value: object) -> datetime:
    try:
        moment = datetime.fromisoformat(str(value))
        return moment.astimezone(UTC) if moment.tzinfo else moment.replace(tzinfo=UTC)
    except (ValueError, OverflowError):
        raise InvalidFilterException(detail="Write a time as in 2027-06-30T12:00:00Z.") from None
