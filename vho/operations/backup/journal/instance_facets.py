"""What the journal records of everything but people, and how a replay narrows the restored instance to it."""

from datetime import timedelta
from typing import Any

from sqlalchemy import select

from vho.attributes import agreed
from vho.attributes.rules import Effect
from vho.core.audit import Event
from vho.core.work import Work
from vho.federation import sources, trust
from vho.federation.keys import Key
from vho.models.cohorts import Cohort, CohortGroup
from vho.models.directories import Directory
from vho.models.external_ids import ExternalId
from vho.models.federation import BlockedService, RuleRow, Source
from vho.models.groups import Binding, DirectoryGroup, Group
from vho.models.people import Identifier, Organisation, Person
from vho.models.roles import Administrator, RoleGrant, RoleMapping
from vho.models.scim import ScimToken
from vho.models.services import AgreementRow, FactorRequirement, LocalService
from vho.operations.backup.journal.facets import Facet, Row, Rows, always, never
from vho.operations.backup.journal.narrowing import common, common_or_later, either, later_value, least, lowest_on
from vho.operations.backup.journal.person_facets import exists, has_organisation, slug_of
from vho.operations.backup.report import ReportSection
from vho.people.assurance import email_trust
from vho.people.directories import directories
from vho.people.identifiers import identifiers
from vho.people.organisations import custom_attributes, organisations
from vho.people.organisations.organisations import may_assert
from vho.people.roles import roles
from vho.people.roles.validity import ACTOR_NAME

TRUST = ("location", "certificates", "fingerprints", "unsigned", "allow_sha1")
DIRECTORY_STATE = (
    *("id", "organisation_id", "version", "created_at"),
    *("requested_by", "tried_at", "synced_at", "has_tied_groups"),
)


def _name_of(model: Any, number: Any) -> Any:
    return select(model.name).where(model.id == number).scalar_subquery()


def _in_place(row: Row) -> str:
    return f"{row['name']} in {row['organisation']}"


def _named(model: Any) -> dict[str, Any]:
    return {"name": model.name, "organisation": slug_of(model.organisation_id)}


def _common_branches(restored: list[str], later: list[str]) -> list[str]:
    pairs = ((restored, later), (later, restored))
    return sorted({p for own, other in pairs for p in own if may_assert(Organisation(entitlement_prefixes=other), p)})


def _limits_changed(work: Work, restored: Row, values: Row) -> None:
    if "mail_domains" in values:
        email_trust.follow_domains(work, work.db.get_one(Organisation, restored["id"], populate_existing=True))


def _has_target(work: Work, row: Row) -> bool:
    return has_organisation(work, row) and (not row["group_id"] or exists(work, Group.id == row["group_id"]))


def _has_group_and_directory(work: Work, row: Row) -> bool:
    return exists(work, Group.id == row["group_id"]) and exists(work, Directory.id == row["directory_id"])


def _is_rekeying(audit_row: Any) -> bool:
    return "key_attribute" in audit_row.details.get("fields", ())


def _is_denial(work: Work, row: Row) -> bool:
    is_agreed = row["attribute"].startswith(agreed.PREFIX)
    return row["effect"] == Effect.DENY and (not is_agreed or exists(work, AgreementRow.name == row["attribute"]))


def _remove_attribute(work: Work, row: Row) -> None:
    while not custom_attributes.remove_some(work, row["name"]):
        pass


def _adjust_service(work: Work, restored: Row, later: Row, merged: Row) -> None:
    place = work.execute(select(Organisation.id).where(Organisation.slug == later["organisation"])).scalar()
    if later["organisation"] and not place:
        # It is for an organisation that the backup lacks, and so for nobody here. A day outlasts any clock skew.
        merged["valid_until"] = least(restored["valid_until"], work.now - timedelta(days=1))
    merged["organisation_id"] = place or restored["organisation_id"]


def _source_changed(work: Work, restored: Row, values: Row) -> None:
    if values.keys() & set(TRUST):
        source = work.db.get_one(Source, restored["id"], populate_existing=True)
        sources.pin(work, source.name, trust.trust_of(source))


ORGANISATIONS = Facet(
    name="organisations",
    rows=(
        Rows(
            model=Organisation,
            key=("slug",),
            kind=ReportSection.LIMITS,
            merges={
                **dict.fromkeys(("suspended_at", "closed_at"), either),
                **dict.fromkeys(("issues_student_ids", "claims_unique_ids"), least),
                **dict.fromkeys(("default_months", "longest_months", "quota"), least),
                **dict.fromkeys(("scope", "scope_confirmation"), later_value),
                **{name: lowest_on(scale) for name, scale in organisations.SCALES.items()},
                "affiliations": common_or_later,
                "entitlement_prefixes": _common_branches,
                "mail_domains": common,
            },
            kinds=dict.fromkeys(("suspended_at", "closed_at"), ReportSection.ORGANISATIONS_STOPPED),
            removes=never,
            changed=_limits_changed,
            name=lambda row: row["slug"],
        ),
    ),
)

HOLDER = select(ACTOR_NAME).select_from(Administrator).outerjoin(Person)
ROLES = Facet(
    name="roles",
    rows=(
        Rows(
            model=RoleGrant,
            key=("administrator_id", "role", "organisation_id", "mapping_id"),
            kind=ReportSection.ROLES,
            merges={"awaits_credentials": either},
            also={
                "holder": HOLDER.where(Administrator.id == RoleGrant.administrator_id).scalar_subquery(),
                "organisation": slug_of(RoleGrant.organisation_id),
            },
            remove=lambda work, row: roles.end(work, Event.ROLE_REVOKED, RoleGrant.id == row["id"]),
            name=lambda row: f"{row['holder']} as {' of '.join(filter(None, (row['role'], row['organisation'])))}",
        ),
        Rows(
            model=RoleMapping,
            key=("organisation_id", "role", "issuer", "value"),
            kind=ReportSection.MAPPINGS,
            name=lambda row: row["value"],
        ),
    ),
)

TOKENS = Facet(
    name="tokens",
    rows=(Rows(model=ScimToken, key=("id",), kind=ReportSection.TOKENS, also=_named(ScimToken), name=_in_place),),
)

GROUPS = Facet(
    name="groups",
    rows=(
        Rows(model=Group, key=("id",), kind=ReportSection.GROUPS, also=_named(Group), name=_in_place),
        Rows(
            model=Binding,
            key=("group_id", "attribute", "value", "service"),
            kind=ReportSection.BINDINGS,
            also={"group": _name_of(Group, Binding.group_id)},
            name=lambda row: f"{row['value']} from {row['group']}",
        ),
    ),
)

DIRECTORY_GROUPS = Facet(
    name="directory-groups",
    concerns=lambda row: "filled_by" in row.details or _is_rekeying(row),
    rows=(
        Rows(
            model=DirectoryGroup,
            key=("group_id", "directory_id", "key"),
            kind=ReportSection.DIRECTORY_GROUPS,
            also={"group": _name_of(Group, DirectoryGroup.group_id)},
            adds=_has_group_and_directory,
            is_replaced=True,
            name=lambda row: row["group"],
        ),
    ),
)

COHORTS = Facet(
    name="cohorts",
    rows=(
        Rows(
            model=Cohort,
            key=("id",),
            kind=ReportSection.COHORTS,
            merges={
                **dict.fromkeys(("sponsor_name", "sponsor_mail", "sponsor_language"), later_value),
                **dict.fromkeys(("starts_on", "ends_on"), later_value),
                "affiliations": common_or_later,
            },
            also=_named(Cohort),
            name=_in_place,
        ),
        Rows(
            model=CohortGroup,
            key=("cohort_id", "group_id"),
            kind=ReportSection.BINDINGS,
            also={"group": _name_of(Group, CohortGroup.group_id), "cohort": _name_of(Cohort, CohortGroup.cohort_id)},
            name=lambda row: f"the cohort {row['cohort']} from {row['group']}",
        ),
    ),
)

REQUIREMENTS = Facet(
    name="requirements",
    rows=(
        Rows(
            model=FactorRequirement,
            key=("target",),
            kind=ReportSection.REQUIREMENTS,
            merges={"by_operator": either},
            also={
                "organisation": slug_of(FactorRequirement.organisation_id),
                "group": _name_of(Group, FactorRequirement.group_id),
            },
            removes=never,
            adds=_has_target,
            advice="A second factor was required of {}, which the backup lacks. Make it and require that again.",
            name=lambda row: " / ".join(filter(None, (row["organisation"], row["group"], row["service"]))),
        ),
    ),
)

DIRECTORIES = Facet(
    name="directories",
    rows=(
        Rows(
            model=Directory,
            key=("id",),
            kind=ReportSection.DIRECTORIES,
            merges={c.name: later_value for c in Directory.__table__.c if c.name not in DIRECTORY_STATE},
            also={"organisation": slug_of(Directory.organisation_id)},
            remove=lambda work, row: directories.remove(work, work.db.get_one(Directory, row["id"])),
            name=_in_place,
        ),
    ),
)

DIRECTORY_KEYS = Facet(
    name="directory-keys",
    concerns=_is_rekeying,
    rows=(
        Rows(
            model=ExternalId,
            key=("person_id", "source"),
            kind=ReportSection.DIRECTORIES,
            merges={"external_id": later_value},
            where=ExternalId.source.startswith("directory "),
            removes=never,
            name=lambda _row: "their people’s keys",
        ),
    ),
)
"""Another key attribute changes every key at once, with no audit row for each person."""

BLOCK = Facet(
    name="block",
    subject=lambda row: row.service,
    rows=(Rows(model=BlockedService, key=("entity_id",), kind=ReportSection.BLOCKS, removes=never, adds=always),),
)

SERVICE = Facet(
    name="service",
    subject=lambda row: row.service,
    rows=(
        Rows(
            model=LocalService,
            key=("entity_id",),
            kind=ReportSection.SERVICES,
            merges={c.name: later_value for c in LocalService.__table__.c if not c.primary_key},
            also={"organisation": slug_of(LocalService.organisation_id)},
            adjust=_adjust_service,
        ),
    ),
)

RULES = Facet(
    name="rules",
    rows=(
        Rows(
            model=RuleRow,
            key=("effect", "attribute", "service", "category", "patterns"),
            kind=ReportSection.RULES,
            removes=lambda _work, row: row["effect"] != Effect.DENY,
            adds=_is_denial,
            name=lambda row: f"{row['effect']} {row['attribute']} for {row['service'] or row['category'] or 'all'}",
        ),
    ),
)

ATTRIBUTE = Facet(
    name="attribute",
    subject=lambda row: row.details["attribute"],
    rows=(
        Rows(
            model=AgreementRow,
            key=("name", "service", "saml_name", "organisations"),
            kind=ReportSection.ATTRIBUTES,
            remove=_remove_attribute,
        ),
    ),
)

SOURCE = Facet(
    name="source",
    subject=lambda row: row.details["source"],
    rows=(
        Rows(
            model=Source,
            key=("name", "mdq"),
            kind=ReportSection.SOURCES,
            merges=dict.fromkeys(TRUST, later_value) | {"asserts_categories": least, "test_only": either},
            changed=_source_changed,
        ),
    ),
)

SOURCE_ORDER = Facet(
    name="source-order",
    concerns=lambda row: "order" in row.details,
    rows=(
        Rows(
            model=Source,
            key=("name",),
            kind=ReportSection.SOURCES,
            merges={"position": later_value},
            removes=never,
            name=lambda row: row["name"],
        ),
    ),
)

KEYS = Facet(
    name="keys",
    rows=(
        Rows(
            model=Key,
            key=("use", "stage", "certificate"),
            kind=ReportSection.KEYS,
            adds=always,
            is_replaced=True,
            name=lambda row: row["use"],
        ),
    ),
)

IDENTIFIERS = Facet(
    name="identifiers",
    rows=(
        Rows(
            model=Identifier,
            key=("hash",),
            kind=ReportSection.IDENTIFIERS,
            merges={"revoked_at": least, "value": later_value},
            # An old formula or table would give these to the next person with the same source value.
            where=Identifier.value.is_(None) & (Identifier.origin != identifiers.IdentifierOrigin.DERIVED),
            removes=never,
            adds=always,
            name=lambda row: row["service"] or "every service",
        ),
    ),
)

LEGACY = Facet(
    name="legacy",
    advice="Identifiers were imported, or a formula was added or removed, after the backup. Do that again before you "
    "start the server, or services will get other identifiers.",
)

IMPORTS = Facet(name="imports")
"""Any entry that the backup lacks stops the imports that it shows under way."""
