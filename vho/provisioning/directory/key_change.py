"""Changing a directory's settings. A new key attribute re-keys its people and groups to the same entries."""

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import bindparam, select, update

from vho.core import leases
from vho.core.actors import Actor
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.ldap.failover import with_failover
from vho.ldap.servers import DirectoryError
from vho.models.directories import Directory
from vho.models.external_ids import ExternalId
from vho.models.groups import DirectoryGroup
from vho.models.imports import Plan
from vho.models.people import Person
from vho.people.directories import directories, records
from vho.people.directories.config import DirectoryConfig
from vho.provisioning.directory import runs
from vho.provisioning.directory.connection_test import INTERACTIVE_TIMEOUT_SECONDS
from vho.provisioning.plans.plans import PlanState

if TYPE_CHECKING:
    from vho.ldap.client import Client

NAMES_SHOWN = 5


@dataclass(frozen=True, slots=True)
class Link:
    """Links a person or a group to its directory entry."""

    key: str
    name: str
    is_present: bool


def change(runtime: Runtime, actor: Actor, directory_id: int, typed: DirectoryConfig, *, seen: str) -> None:
    """Stores the settings and every new key, or nothing. `seen` is the editor's stamp of `version`."""
    with runtime.writing(actor) as work:
        directory = directories.lock(work, directory_id)
        proposed = directories.proposed(work, directory, typed, seen=seen)
        old_attribute, links = records.key_attribute(directory), []
        if records.key_attribute(proposed) != old_attribute:
            _require_no_sync(work, directory)
            links = _links(work, directory)
        if not links:
            directories.change(work, directory, typed)
            return
        server = directories.server_of(work, proposed)
    search = partial(_new_keys, proposed, old_attribute, {link.key for link in links})
    try:
        with runtime.bulkheads.remote_call(f"reading {directories.source_key(directory)}"):
            new_keys = with_failover(
                server, search, seconds=INTERACTIVE_TIMEOUT_SECONDS, demoted=runtime.demoted_servers
            )
    except DirectoryError as error:
        raise _refused(_("The directory has to be read for the new keys. {cause}", cause=error.reason)) from None
    with runtime.writing(actor) as work:
        directory = directories.lock(work, directory_id)
        _require_no_sync(work, directory)
        _require_complete(_links(work, directory), new_keys, old_attribute, records.key_attribute(proposed))
        directories.change(work, directory, typed, seen=seen, is_rekeyed=True)
        _store(work, directory, new_keys)


def _require_no_sync(work: Work, directory: Directory) -> None:
    """A sync that has read the old keys would take every entry for a new person."""
    unfinished = select(Plan.id).where(Plan.directory_id == directory.id, Plan.state == PlanState.CONFIRMED)
    if leases.is_taken(work, runs.lease_of(directory)) or work.execute(unfinished).first():
        raise _refused(runs.AlreadyRunning().reason)


def _links(work: Work, directory: Directory) -> list[Link]:
    people = select(ExternalId.external_id, Person.username, Person.suspended_at.is_(None)).join(Person)
    groups = select(DirectoryGroup.key, DirectoryGroup.dn, DirectoryGroup.is_present)
    rows = [
        *work.execute(people.where(ExternalId.source == directories.source_key(directory))),
        *work.execute(groups.where(DirectoryGroup.directory_id == directory.id, DirectoryGroup.key.is_not(None))),
    ]
    return [Link(*row) for row in rows]


def _new_keys(directory: Directory, old_attribute: str, known: set[str], client: "Client") -> dict[str, set[str]]:
    """The new keys, by stored key. No filter is applied, so that an entry that is filtered out today stays linked."""
    new_attribute = records.key_attribute(directory)
    either = f"(|({old_attribute}=*)({new_attribute}=*))"
    found: dict[str, set[str]] = {}
    for base in {directory.base_dn, directory.group_base_dn} - {""}:
        for record in client.search(base, either, [old_attribute, new_attribute]):
            old, new = (records.key_in(attribute, record) for attribute in (old_attribute, new_attribute))
            # A move to another kind of server may have copied the old key into the new attribute.
            if stored := next((key for key in (old, new) if key and key in known), None):
                found.setdefault(stored, set()).add(new or "")
    return found


def _require_complete(
    links: list[Link], new_keys: Mapping[str, set[str]], old_attribute: str, new_attribute: str
) -> None:
    """Every link needs exactly one new key of its own. A suspended person without an entry keeps the old key."""
    results = {link: new_keys.get(link.key, set() if link.is_present else {link.key}) for link in links}
    uses = Counter(key for keys in results.values() for key in keys)
    lost = sorted(link.name for link, keys in results.items() if len(keys) != 1 or "" in keys or uses[min(keys)] > 1)
    if lost:
        raise _refused(
            _(
                "These people or groups would lose their entry ({count} in all): {names}. Each needs one "
                "entry that shows the bind DN both its {old} and its own {new}. If they have left, sync first.",
                count=len(lost),
                names="; ".join(lost[:NAMES_SHOWN]) + ("; …" if lost[NAMES_SHOWN:] else ""),
                old=old_attribute,
                new=new_attribute,
            )
        )


def _store(work: Work, directory: Directory, new_keys: Mapping[str, set[str]]) -> None:
    """In two steps, since one entry's new key could be another's old one."""
    temporary = [{"old": old, "new": f"-{old}"} for old in new_keys]
    final = [{"old": f"-{old}", "new": min(new)} for old, new in new_keys.items()]
    people = update(ExternalId).where(ExternalId.source == directories.source_key(directory))
    groups = update(DirectoryGroup).where(DirectoryGroup.directory_id == directory.id)
    for rows in filter(None, (temporary, final)):
        work.execute(
            people.where(ExternalId.external_id == bindparam("old")).values(external_id=bindparam("new")), rows
        )
        work.execute(groups.where(DirectoryGroup.key == bindparam("old")).values(key=bindparam("new")), rows)


def _refused(cause: Phrase | str) -> InvalidInput:
    return InvalidInput({"key_attribute": _("The key attribute is not changed. {cause}", cause=cause)})
