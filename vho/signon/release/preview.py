"""What a service would get about anybody, found by putting made-up values through the real release policy."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass

from vho.attributes import categories, student_ids
from vho.attributes.catalogue import CATALOGUE, UNIQUE_CODE, Definition, find
from vho.attributes.policy import Claim, Effect, Rule, Withheld, decide, demands_of
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.protocols.saml import services
from vho.saml import constants
from vho.saml.authn_requests import requested_attributes
from vho.saml.errors import SamlRefusal
from vho.saml.metadata.entities import ServiceProvider
from vho.signon.release import releases

ANY_VALUE = "\0"
"""No request and no rule can name it."""
ANY_STUDENT_ID = student_ids.PREFIX + ANY_VALUE


@dataclass(frozen=True, slots=True)
class Prospect:
    definition: Definition
    demand: Phrase
    """Why the attribute comes into question."""
    goes: bool
    remark: Phrase | None


@dataclass(frozen=True, slots=True)
class ReleasePreview:
    prospects: list[Prospect]
    not_offered: list[str]
    """What it requests and the catalogue lacks."""
    is_persistent: bool
    """Its NameID, unless a request asks for another format."""
    is_encrypted: bool
    obstacle: str | None
    """Why no answer can be made for it at all."""


def of(work: Work, provider: ServiceProvider, rules: Sequence[Rule]) -> ReleasePreview:
    try:
        is_encrypted, obstacle = services.protection_for(work, provider).encryption is not None, None
    except SamlRefusal as refusal:
        is_encrypted, obstacle = False, str(refusal)
    agreed = {rule.agreement.saml_name for rule in rules if rule.agreement}
    return ReleasePreview(
        for_anybody(provider, rules, categories.supported(work.settings)),
        [one.name for one in requested_attributes(provider, None) if not find(one.name) and one.name not in agreed],
        releases.name_id_format_for(work, provider, rules, None) == constants.PERSISTENT,
        is_encrypted,
        obstacle,
    )


def for_anybody(provider: ServiceProvider, rules: Sequence[Rule], honoured: Collection[str] = ()) -> list[Prospect]:
    requested = requested_attributes(provider, None)
    named = [value for request in requested for value in request.values] + [v for rule in rules for v in rule.values]
    held = dict.fromkeys([*CATALOGUE, *(rule.attribute for rule in rules)], (ANY_VALUE, *named))
    held[UNIQUE_CODE] += (ANY_STUDENT_ID,)
    bound = {name: held[name] for name, definition in CATALOGUE.items() if definition.bound}
    decision = decide(demands_of(provider, requested, rules, honoured), held=held, bound_values=bound)
    going = [
        Prospect(claim.definition, _demand(provider, claim), True, _limit(claim, rules)) for claim in decision.claims
    ]
    return going + _kept_back(provider, decision.withheld)


def _kept_back(provider: ServiceProvider, withheld: Sequence[Withheld]) -> list[Prospect]:
    return [Prospect(one.definition, _demand(provider, one), False, one.reason.explanation) for one in withheld]


def _demand(provider: ServiceProvider, outcome: Claim | Withheld) -> Phrase:
    if outcome.ground:
        return outcome.ground
    if outcome.required:
        return _("The service requires it")
    is_requested = any(find(request.name) == outcome.definition for request in requested_attributes(provider, None))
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
