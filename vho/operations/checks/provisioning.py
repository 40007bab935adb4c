"""Checks for data that directories and SCIM clients sent, and that was not applied."""

import shlex

from sqlalchemy import select

from vho.core import sanitize
from vho.core.actors import COMMAND
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Organisation
from vho.operations.checks.findings import Findings, warning
from vho.operations.monitoring import figures
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.provisioning.directory import results
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.scim import groups

MOST_NAMED = 20


def left_out(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        counts = dropped_values.counts(work)
        for directory in figures.directories(work):
            who = f"The directory {directory.name} of {directory.organisation.slug}"
            source = directories.source_key(directory)
            yield from _dropped(work, who, source, counts.get(source, 0))
            yield from _unapplied(work, who, directory)
            yield from _unfilled(work, who, directory)
        for organisation in work.db.scalars(select(Organisation).where(Organisation.suspended_at.is_(None))).all():
            source = Source(SourceType.SCIM, organisation.id).key
            yield from _dropped(work, f"The SCIM client of {organisation.slug}", source, counts.get(source, 0))


def _dropped(work: Work, who: str, source: str, count: int) -> Findings:
    for account, one in dropped_values.of_source(work, source, limit=MOST_NAMED) if count else ():
        what = f"“{one.value}” as the {one.field} of {account.username}, which is left out"
        if not one.value:
            what = f"an entry for {account.username} that is not applied in full"
        yield warning(f"{who} sent {what}.", f"Correct it there. {one.reason['en']}")
    if count > MOST_NAMED:
        yield warning(f"{who} sent {count - MOST_NAMED} more values that are left out.", "Correct those above first.")


def _unapplied(work: Work, who: str, directory: Directory) -> Findings:
    run = results.last_done(work, directory)
    if run and (count := results.unapplied_count(run)):
        named = results.unapplied(work, run)[:MOST_NAMED]
        names = ", ".join(sanitize.strip_controls(one.person[:100]) for one in named)
        command = f"vho directory sync {shlex.quote(directory.name)} --org {directory.organisation.slug} --dry-run"
        yield warning(
            f"{who} has entries that the last sync could not apply: {count}{names and f' ({names})'}.",
            f"Run `{command}`, and mend what it reports.",
        )


def _unfilled(work: Work, who: str, directory: Directory) -> Findings:
    page = f"{work.settings.base_url}/admin/directories/{directory.id}/groups"
    for link in group_links.of_directory(work, directory):
        if link.needs_choice:
            cause = f"{link.dn} is gone" if link.key else "its name does not tell which group is meant"
            yield warning(
                f"{who} no longer fills the group {link.name}: {cause}.",
                f"Choose what fills it at {page}, or delete it.",
            )


def unknown_members(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        found = groups.with_unknown_members(work)
    for one in found:
        yield warning(
            f"The group {one.group} of {one.org} was sent members that are not users here: {', '.join(one.ids)}.",
            "Provision those people in the SCIM client, and push the group again. Nested groups are not supported.",
        )
