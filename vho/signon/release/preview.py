"""The release preview: what a service would get about any person, found by running the policy on placeholders."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from vho.attributes import categories, student_ids
from vho.attributes.catalogue import CATALOGUE, UNIQUE_CODE, find
from vho.attributes.definition import Definition
from vho.attributes.policy import Claim, Withheld, decide, demands_of
from vho.attributes.requester import Requester
from vho.attributes.rules import Effect, Rule
from vho.core.i18n import Phrase, _
from vho.core.work import Work

ANY_VALUE = "\0"
"""A placeholder that no request or rule can match."""
ANY_STUDENT_ID = student_ids.PREFIX + ANY_VALUE


@dataclass(frozen=True, slots=True)
class AttributePreview:
    definition: Definition
    demand: Phrase
    """Who asks for the attribute: the service, a category or a rule."""
    goes: bool
    remark: Phrase | None


def attributes(work: Work, service: Requester, candidates: Iterable[Rule]) -> list[AttributePreview]:
    """`candidates` may include rules for other services."""
    rules = [rule for rule in candidates if rule.applies_to(service)]
    named = [value for one in service.requested for value in one.values] + [v for rule in rules for v in rule.values]
    held = dict.fromkeys([*CATALOGUE, *(rule.attribute for rule in rules)], (ANY_VALUE, *named))
    held[UNIQUE_CODE] += (ANY_STUDENT_ID,)
    bound = {name: held[name] for name, definition in CATALOGUE.items() if definition.bound}
    decision = decide(demands_of(service, rules, categories.supported(work.settings)), held=held, bound_values=bound)
    return [
        *(AttributePreview(one.definition, _demand(service, one), True, _limit(one, rules)) for one in decision.claims),
        *(
            AttributePreview(one.definition, _demand(service, one), False, one.reason.explanation)
            for one in decision.withheld
        ),
    ]


def _demand(service: Requester, outcome: Claim | Withheld) -> Phrase:
    if outcome.ground:
        return outcome.ground
    if outcome.required:
        return _("The service requires it")
    is_requested = any(find(request.name) == outcome.definition for request in service.requested)
    return _("The service asks for it") if is_requested else _("A rule adds it")


def _limit(claim: Claim, rules: Sequence[Rule]) -> Phrase | None:
    if claim.definition.bound:
        return _("Only the values that a group or a rule binds to this service.")
    if claim.ground and ANY_STUDENT_ID in claim.values and ANY_VALUE not in claim.values:
        return _("The European Student Identifier, from organisations that may issue it.")
    has_denial = any(rule.effect == Effect.DENY and rule.attribute == claim.definition.name for rule in rules)
    if has_denial or ANY_VALUE not in claim.values:
        return _("Only some values: the request or a rule narrows them.")
    return None
