"""What one service gets about one person. The consent page, the assertion, the audit row and the preview all use it."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Self

from vho.attributes import catalogue, categories, student_ids
from vho.attributes.catalogue import MAIL, PAIRWISE_ID, PRINCIPAL_NAME, SUBJECT_ID, TARGETED_ID, UNIQUE_CODE, Values
from vho.attributes.policy import Claim, Effect, Reason, Rule, Withheld, decide, demands_of
from vho.core.work import Work
from vho.federation.release_rules import rules_for
from vho.people.accounts.accounts import Account
from vho.people.assurance import claims as assurance_claims
from vho.people.groups import groups
from vho.people.identifiers import identifiers
from vho.people.identifiers.identifiers import IdentifierOrigin, IdentifierType, PersistentIdentifier
from vho.protocols.saml.services import Service
from vho.saml import constants
from vho.saml.authn_requests import AuthnRequest, requested_attributes
from vho.saml.metadata.entities import ServiceProvider

FORMATS = {"persistent": constants.PERSISTENT, "transient": constants.TRANSIENT}


@dataclass(frozen=True, slots=True)
class Release:
    service: str
    name_id_format: str
    pseudonym: PersistentIdentifier
    """The NameID, if that is persistent."""
    targeted_id: PersistentIdentifier
    claims: tuple[Claim, ...]
    withheld: tuple[Withheld, ...]
    scoped_ids: tuple[PersistentIdentifier, ...] = ()
    """The pairwise-id and the subject-id, where they come into question."""

    @property
    def is_persistent(self) -> bool:
        return self.name_id_format == constants.PERSISTENT

    @property
    def values(self) -> Values:
        return {claim.definition.name: claim.values for claim in self.claims}

    @property
    def to_keep(self) -> set[PersistentIdentifier]:
        """What is sent, and with it the other value of an old formula, so that the salt can be retired."""
        pair = (self.pseudonym, self.is_persistent), (self.targeted_id, TARGETED_ID in self.values)
        sent = {pseudonym for pseudonym, is_sent in pair if is_sent}
        if sent:
            sent |= {pseudonym for pseudonym, _ in pair if pseudonym.origin == IdentifierOrigin.FORMULA}
        return sent | {pseudonym for pseudonym in self.scoped_ids if pseudonym.kind in self.values}

    @property
    def identifiers(self) -> list[str]:
        """The attribute values by which the service can know the person again."""
        values = self.values
        return [one for name in (TARGETED_ID, PRINCIPAL_NAME, PAIRWISE_ID, SUBJECT_ID) for one in values.get(name, ())]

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
    provider, honoured = service.provider, categories.supported(work.settings)
    rules = () if service.is_own else rules_for(work, provider)
    requested = requested_attributes(provider, request.attribute_set_index if request else None)
    demands = demands_of(provider, requested, rules, honoured)
    kinds = [IdentifierType(name) for name in demands if name in (PAIRWISE_ID, SUBJECT_ID)]
    lasting = identifiers.look_up(
        work, account, provider.entity_id, (IdentifierType.NAME_ID, IdentifierType.TARGETED_ID, *kinds)
    )
    name_id, targeted_id = lasting[IdentifierType.NAME_ID], lasting[IdentifierType.TARGETED_ID]
    scoped = tuple(lasting[kind] for kind in kinds)
    opaque: Values = {TARGETED_ID: (targeted_id.value,), **{one.kind.value: (one.value,) for one in scoped}}
    # What a manager types into a group must never become a role, so none of it reaches the admin interface.
    needs_groups = not service.is_own and any(one.definition.bound for one in demands.values())
    decision = decide(
        demands,
        held=_assertable(work, account, rules) | opaque,
        bound_values=groups.values_for(work, account, provider.entity_id) if needs_groups else None,
        unverified=(MAIL,) if account.mail and not account.mail_verified_by else (),
    )
    withheld = tuple(_explained(one, account) for one in decision.withheld)
    name_id_format = name_id_format_for(work, provider, rules, request)
    return Release(provider.entity_id, name_id_format, name_id, targeted_id, decision.claims, withheld, scoped)


def held_values(work: Work, account: Account) -> Values:
    """Every attribute that the person has, but the opaque identifiers and what merely restates another."""
    single = {
        PRINCIPAL_NAME: account.principal_name,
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


def _assertable(work: Work, account: Account, rules: Sequence[Rule]) -> Values:
    """What is held and what follows from it, within the organisation's limits as they are now."""
    values = held_values(work, account) | {
        catalogue.AFFILIATION: tuple(account.affiliations),
        catalogue.HOME_ORGANISATION: (account.scope,),
        catalogue.ASSURANCE: assurance_claims.values(account, work.now),
    }
    values[UNIQUE_CODE] = tuple(
        code
        for code in values.get(UNIQUE_CODE, ())
        if not student_ids.is_one(code)
        or (account.organisation_issues_student_ids and student_ids.is_own(code, account.scope, work.settings.country))
    )
    for rule in rules:
        if rule.agreement and not rule.agreement.is_open_to(account.organisation_slug):
            values.pop(rule.attribute, None)
    return values


def _explained(withheld: Withheld, account: Account) -> Withheld:
    """Tells a missing ESI from one that the organisation may not issue."""
    if withheld.definition.name != UNIQUE_CODE or not withheld.ground or withheld.reason is Reason.DENIED:
        return withheld
    return replace(withheld, reason=Reason.MISSING if account.organisation_issues_student_ids else Reason.NOT_ISSUER)


def name_id_format_for(
    work: Work, provider: ServiceProvider, rules: Sequence[Rule], request: AuthnRequest | None
) -> str:
    if work.settings.saml.strict_saml2int or categories.ANONYMOUS in provider.categories:  # SDP-IDP12
        return constants.TRANSIENT
    # A persistent NameID is the targeted ID under another name, so a rule that denies one denies both.
    if any(r.effect == Effect.DENY and r.attribute == TARGETED_ID for r in rules):
        return constants.TRANSIENT
    asked = (request.name_id_format, request.subject and request.subject.format) if request else ()
    supported = (wish for wish in (*asked, *provider.name_id_formats) if wish in FORMATS.values())
    return next(supported, None) or FORMATS[work.settings.saml.name_id_format]
