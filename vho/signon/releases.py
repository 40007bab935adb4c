"""What one service gets about one person. The consent page, the assertion, the audit row and the preview all use it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

from vho.attributes import catalogue
from vho.attributes.catalogue import MAIL, TARGETED_ID, Values
from vho.attributes.policy import Claim, Effect, Rule, Withheld, decide
from vho.federation.rules import rules_for
from vho.people import groups, identifiers
from vho.people.accounts import Account
from vho.people.identifiers import Kind, Origin, Pseudonym
from vho.saml import names
from vho.saml.authn_requests import AuthnRequest, requested_attributes
from vho.saml.entities import RequestedAttribute, ServiceProvider
from vho.signon.services import Service
from vho.work import Work

ANONYMOUS = "https://refeds.org/category/anonymous"
FORMATS = {"persistent": names.PERSISTENT, "transient": names.TRANSIENT}


@dataclass(frozen=True, slots=True)
class Release:
    service: str
    name_id_format: str
    pseudonym: Pseudonym
    """The NameID, if that is persistent."""
    targeted_id: Pseudonym
    claims: tuple[Claim, ...]
    withheld: tuple[Withheld, ...]

    @property
    def is_persistent(self) -> bool:
        return self.name_id_format == names.PERSISTENT

    @property
    def values(self) -> Values:
        return {claim.definition.name: claim.values for claim in self.claims}

    @property
    def to_keep(self) -> set[Pseudonym]:
        """What is sent, and with it the other value of an old formula, so that the salt can be retired."""
        pair = (self.pseudonym, self.is_persistent), (self.targeted_id, TARGETED_ID in self.values)
        sent = {pseudonym for pseudonym, is_sent in pair if is_sent}
        return sent and sent | {pseudonym for pseudonym, _ in pair if pseudonym.origin == Origin.FORMULA}

    @property
    def optional(self) -> list[str]:
        """What the person may untick. Not the targeted ID while the NameID identifies them just as lastingly."""
        unrequired = (claim.definition.name for claim in self.claims if not claim.required)
        return [name for name in unrequired if not (name == TARGETED_ID and self.is_persistent)]

    def without(self, unticked: Collection[str]) -> Self:
        left_out = set(unticked).intersection(self.optional)
        return replace(self, claims=tuple(claim for claim in self.claims if claim.definition.name not in left_out))


def compute(work: Work, account: Account, service: Service, request: AuthnRequest | None = None) -> Release:
    """Before the person's own choices. Stores nothing."""
    provider = service.provider
    rules = () if service.is_own else rules_for(work, provider)
    lasting = identifiers.look_up(work, account, provider.entity_id)
    name_id, targeted_id = lasting[Kind.NAME_ID], lasting[Kind.TARGETED_ID]
    requested = requested_attributes(provider, request.attribute_set_index if request else None)
    # What a manager types into a group must never become a role, so none of it reaches the admin interface.
    needs_groups = not service.is_own and _wants_bound_values(requested, rules)
    decision = decide(
        held=held_values(work, account) | {TARGETED_ID: (targeted_id.value,)},
        service=provider,
        requested=requested,
        rules=rules,
        bound_values=groups.values_for(work, account, provider.entity_id) if needs_groups else None,
        unverified=(MAIL,) if account.mail and not account.mail_verified_by else (),
    )
    name_id_format = name_id_format_for(work, provider, rules, request)
    return Release(provider.entity_id, name_id_format, name_id, targeted_id, decision.claims, decision.withheld)


def held_values(work: Work, account: Account) -> Values:
    """Every attribute that the person has, but the one that differs for each service."""
    single = {
        catalogue.PRINCIPAL_NAME: account.principal_name,
        catalogue.ORGANISATION_TYPE: catalogue.organisation_type(work.settings.country, test=account.is_test),
        catalogue.DISPLAY_NAME: account.name,
        catalogue.SURNAME: account.surname,
        catalogue.GIVEN_NAME: account.given_name,
        catalogue.MAIL: account.mail,
        catalogue.LANGUAGE: account.language,
    }
    return {
        **{name: tuple(values) for name, values in account.attributes.items()},
        **{name: (value,) for name, value in single.items() if value},
        catalogue.SCOPED_AFFILIATION: tuple(f"{relation}@{account.scope}" for relation in account.affiliations),
    }


def _wants_bound_values(requested: Sequence[RequestedAttribute], rules: Sequence[Rule]) -> bool:
    wanted = (*(one.name for one in requested), *(rule.attribute for rule in rules if rule.effect == Effect.ADD))
    return any(definition and definition.bound for definition in map(catalogue.find, wanted))


def name_id_format_for(
    work: Work, provider: ServiceProvider, rules: Sequence[Rule], request: AuthnRequest | None
) -> str:
    # A persistent NameID is the targeted ID under another name, so a rule that denies one denies both.
    if ANONYMOUS in provider.categories or any(r.effect == Effect.DENY and r.attribute == TARGETED_ID for r in rules):
        return names.TRANSIENT
    asked = (request.name_id_format, request.subject and request.subject.format) if request else ()
    supported = (wish for wish in (*asked, *provider.name_id_formats) if wish in FORMATS.values())
    return next(supported, None) or FORMATS[work.settings.saml.name_id_format]
