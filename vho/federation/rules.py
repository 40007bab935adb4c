"""The operator's release rules, as they are stored. What they mean is in vho.attributes."""

from collections.abc import Mapping
from dataclasses import asdict
from typing import Any

from sqlalchemy import Row, bindparam, delete, insert, select

from vho import audit
from vho.attributes.rules import Effect, Rule, check_rule
from vho.federation.models import RuleRow
from vho.refusals import NotFound
from vho.saml.entities import ServiceProvider
from vho.work import Work

_ALL = select(RuleRow.__table__).order_by(RuleRow.id)
_NOT_FOR_ANOTHER_SERVICE = _ALL.where(RuleRow.service.is_(None) | (RuleRow.service == bindparam("entity_id")))


def add(work: Work, rule: Rule) -> int:
    """Returns the rule's number. A rule that is already there keeps its own."""
    work.actor.require_operator()
    rule = check_rule(rule)
    for number, stored in list_rules(work).items():
        if stored == rule:
            return number
    statement = insert(RuleRow).values(
        effect=rule.effect.value,
        attribute=rule.attribute,
        service=rule.service,
        category=rule.category,
        patterns=list(rule.values),
    )
    added: int = work.execute(statement.returning(RuleRow.id)).scalar_one()
    _record(work, audit.Event.RULE_ADDED, added, rule)
    return added


def remove(work: Work, id: int) -> Rule:
    work.actor.require_operator()
    rule = list_rules(work).get(id)
    if rule is None:
        raise NotFound(f"There is no rule {id}. See `vho rule list`.")
    work.execute(delete(RuleRow).where(RuleRow.id == id))
    _record(work, audit.Event.RULE_REMOVED, id, rule)
    return rule


def list_rules(work: Work) -> dict[int, Rule]:
    return {row.id: _rule(row) for row in work.execute(_ALL)}


def rules_for(work: Work, provider: ServiceProvider) -> tuple[Rule, ...]:
    rows = work.execute(_NOT_FOR_ANOTHER_SERVICE, {"entity_id": provider.entity_id})
    return tuple(_rule(row) for row in rows if row.category is None or row.category in provider.categories)


def concerning(provider: ServiceProvider, numbered: Mapping[int, Rule]) -> dict[int, Rule]:
    return {
        number: rule
        for number, rule in numbered.items()
        if rule.service in (None, provider.entity_id) and rule.category in (None, *provider.categories)
    }


def _rule(row: Row[*tuple[Any, ...]]) -> Rule:
    return Rule(Effect(row.effect), row.attribute, row.service, row.category, tuple(row.patterns))


def _record(work: Work, event: audit.Event, number: int, rule: Rule) -> None:
    audit.record(work, event, rule=number, **asdict(rule))
