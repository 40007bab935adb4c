"""The sources of a person's details: a directory, SCIM, a spreadsheet or a migration."""

from dataclasses import dataclass

from flask import url_for
from sqlalchemy import select

from vho.core.actors import Right
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.imports import Plan, PlanRow
from vho.people.accounts import external_ids
from vho.people.accounts.accounts import Account
from vho.provisioning.entries import SourceType
from vho.provisioning.plans.changes import Action


@dataclass(frozen=True)
class Provenance:
    words: Phrase
    url: str | None = None
    external_id: str | None = None


def of(work: Work, account: Account) -> list[Provenance]:
    keys, found = external_ids.of(work, account), []
    may_follow = work.actor.may(Right.MANAGE_PEOPLE, account.organisation_id)
    if directory := account.directory_id and work.db.get(Directory, account.directory_id):
        url = url_for("directories.show", directory_id=directory.id) if may_follow else None
        found.append(Provenance(_("The directory “{name}”", name=directory.name), url))
    if SourceType.SCIM in keys:
        found.append(Provenance(_("Another system, through SCIM")))
    if plan := _import_that_made(work, account):
        url = url_for("imports.plan", plan_id=plan.id) if may_follow else None
        found.append(Provenance(_("The spreadsheet “{name}”", name=plan.title), url, keys.get(SourceType.FILE)))
    elif SourceType.FILE in keys or _is_known_by_row(work, account):
        found.append(Provenance(_("A spreadsheet"), None, keys.get(SourceType.FILE)))
    if account.is_migrated:
        found.append(Provenance(_("Moved in from an earlier identity provider")))
    return found


def _import_that_made(work: Work, account: Account) -> Plan | None:
    made = select(Plan).join(PlanRow).where(PlanRow.person_id == account.id, PlanRow.action == Action.CREATE)
    return work.db.scalar(made.where(Plan.kind == SourceType.FILE, Plan.organisation_id == account.organisation_id))


def _is_known_by_row(work: Work, account: Account) -> bool:
    rows = external_ids.source_key(external_ids.ROW, account.organisation_id)
    return external_ids.external_id_of(work, rows, account.id) is not None
