"""The release policy: which of a person's values a service gets, and why the rest are withheld."""

from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum

from vho.attributes.catalogue import CATALOGUE, PAIRWISE_ID, SUBJECT_ID, find
from vho.attributes.categories import CATEGORIES
from vho.attributes.definition import Definition, Values
from vho.attributes.requester import AttributeRequest, Requester
from vho.attributes.rules import Effect, Rule
from vho.core.i18n import Phrase, _

_ORDER = {name: place for place, name in enumerate(CATALOGUE)}
_IDENTIFIERS: dict[str | None, str] = {SUBJECT_ID: SUBJECT_ID, PAIRWISE_ID: PAIRWISE_ID, "any": PAIRWISE_ID}
"""By subject-id:req (SDP-IDP15). "any" gets the pairwise-id, which services cannot correlate."""


class Reason(StrEnum):
    MISSING = "missing"
    NEEDS_RULE = "needs_rule"
    NOT_BOUND = "not_bound"
    DENIED = "denied"
    NO_MATCHING_VALUE = "no_matching_value"
    UNVERIFIED = "unverified"
    NOT_ISSUER = "not_issuer"

    @property
    def explanation(self) -> Phrase:
        return {
            Reason.MISSING: _("The account has no such detail."),
            Reason.NEEDS_RULE: _("This is sensitive, and the operator has not allowed it for this service."),
            Reason.NOT_BOUND: _("None of the account’s values is meant for this service."),
            Reason.DENIED: _("The operator does not let this go to this service."),
            Reason.NO_MATCHING_VALUE: _("Only certain values are wanted, and the account has none of them."),
            Reason.UNVERIFIED: _("This has not been verified yet, so it cannot be shared."),
            Reason.NOT_ISSUER: _("The operator has not allowed the organisation to issue this identifier."),
        }[self]


@dataclass(frozen=True, slots=True)
class Claim:
    definition: Definition
    values: tuple[str, ...]
    """Never empty, and none of them is blank."""
    required: bool
    ground: Phrase | None = None
    """Why it is released, if that is a category or subject-id:req."""


@dataclass(frozen=True, slots=True)
class Withheld:
    """An attribute that the service, a rule or a category asks for, but of which no value is released."""

    definition: Definition
    required: bool
    reason: Reason
    ground: Phrase | None = None


@dataclass(frozen=True, slots=True)
class Decision:
    claims: tuple[Claim, ...]
    withheld: tuple[Withheld, ...]


@dataclass(slots=True)
class Demand:
    """The service's requests and the applicable rules for one attribute."""

    definition: Definition
    requests: list[AttributeRequest] = field(default_factory=list)
    rules: list[Rule] = field(default_factory=list)
    is_promised: bool = False
    """A required part of a category's bundle."""
    ground: Phrase | None = None


def decide(
    demands: Mapping[str, Demand], *, held: Values, bound_values: Values | None = None, unverified: Collection[str] = ()
) -> Decision:
    """`bound_values` are group values already bound to this service. `unverified` attributes are never released."""
    claims: list[Claim] = []
    withheld: list[Withheld] = []
    for name in sorted(demands, key=lambda name: _ORDER.get(name, len(_ORDER))):
        demand = demands[name]
        bound = bound_values.get(name, ()) if bound_values else ()
        outcome = _filter(demand.definition, demand, held.get(name, ()), bound, is_verified=name not in unverified)
        required = any(request.is_required for request in demand.requests)
        if isinstance(outcome, Reason):
            # A bundle may omit what the person does not have, so that does not count as required.
            is_missed = demand.is_promised and outcome in (Reason.DENIED, Reason.UNVERIFIED)
            withheld.append(Withheld(demand.definition, required or is_missed, outcome, demand.ground))
        else:
            claims.append(Claim(demand.definition, outcome, required or demand.is_promised, demand.ground))
    return Decision(tuple(claims), tuple(withheld))


def demands_of(service: Requester, rules: Sequence[Rule], honoured: Collection[str] = ()) -> dict[str, Demand]:
    """The candidate attributes, by name. `honoured` are the entity categories whose bundles we release."""
    demands: dict[str, Demand] = {}

    def demand_for(definition: Definition) -> Demand:
        return demands.get(definition.name) or demands.setdefault(definition.name, Demand(definition))

    agreed: dict[str, Definition] = {}
    for rule in rules:
        if rule.applies_to(service) and (definition := rule.definition):
            demand_for(definition).rules.append(rule)
            if rule.agreement and rule.effect == Effect.ADD:
                agreed[definition.saml_name] = definition
    for request in service.requested:
        if definition := find(request.name) or agreed.get(request.name):
            demand_for(definition).requests.append(request)
    if identifier := _IDENTIFIERS.get(service.subject_id_requirement):
        demand = demand_for(CATALOGUE[identifier])
        demand.requests.append(AttributeRequest(name=identifier, is_required=True))
        demand.ground = _("The service’s metadata asks for this kind of identifier")
    for category in CATEGORIES:
        if category.uri in service.categories and category.uri in honoured:
            ground = _("Comes with the service’s category: {category}", category=category.label)
            for name in (*category.required, *category.optional):
                demand = demand_for(CATALOGUE[name])
                demand.rules.append(Rule(Effect.ADD, name, category=category.uri, values=category.values))
                demand.is_promised |= name in category.required
                demand.ground = demand.ground or ground
    return {
        name: demand
        for name, demand in demands.items()
        if demand.requests or any(rule.effect == Effect.ADD for rule in demand.rules)
    }


def _filter(
    definition: Definition, demand: Demand, held: Sequence[str], bound: Sequence[str], *, is_verified: bool
) -> tuple[str, ...] | Reason:
    """The values that pass every filter, or the reason from the filter that removed the last one."""
    denials = [rule for rule in demand.rules if rule.effect == Effect.DENY]
    grants = [rule for rule in demand.rules if rule.effect != Effect.DENY]
    if any(not rule.values for rule in denials):
        return Reason.DENIED
    if not is_verified:
        return Reason.UNVERIFIED

    values = [value for value in dict.fromkeys((*held, *bound)) if value.strip()]
    if not values:
        return Reason.MISSING
    if definition.sensitive:
        targeted = [rule for rule in grants if rule.is_targeted]
        if not targeted:
            return Reason.NEEDS_RULE
        if not (values := [value for value in values if _covered(value, targeted)]):
            return Reason.NOT_BOUND if definition.bound else Reason.NEEDS_RULE
    if definition.bound:
        bindings = [rule for rule in grants if rule.values]
        if not (values := [value for value in values if value in bound or _covered(value, bindings)]):
            return Reason.NOT_BOUND
    if all(request.values for request in demand.requests):
        # SAML Metadata 2.4.4.2. What a service lists is literal: a `*` from metadata is no prefix.
        listed = {value for request in demand.requests for value in request.values}
        additions = [rule for rule in grants if rule.effect == Effect.ADD]
        if not (values := [value for value in values if value in listed or _covered(value, additions)]):
            return Reason.NO_MATCHING_VALUE
    if denials:
        # Only deny rules ignore case, so that a typing mistake releases less rather than more.
        denied = [pattern.casefold() for rule in denials for pattern in rule.values]
        if not (values := [value for value in values if not _matches(value.casefold(), denied)]):
            return Reason.DENIED
    return tuple(values)


def _covered(value: str, rules: Iterable[Rule]) -> bool:
    return any(not rule.values or _matches(value, rule.values) for rule in rules)


def _matches(value: str, patterns: Iterable[str]) -> bool:
    return any(value.startswith(pattern[:-1]) if pattern.endswith("*") else value == pattern for pattern in patterns)
