"""Adding, changing and removing LDAP directories. Only the operator may, since the server contacts their hosts."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import delete, func, select, update

from vho.core import audit, stale
from vho.core.actors import Right
from vho.core.db.schema import is_row_id
from vho.core.errors import InvalidInput, NotFound, ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.ldap.servers import Server
from vho.models.directories import Directory, SyncRun
from vho.models.external_ids import ExternalId
from vho.models.people import Organisation, Person
from vho.people.accounts import external_ids
from vho.people.accounts.accounts import Account
from vho.people.directories import records
from vho.people.directories.config import SEAL, DirectoryConfig, to_columns
from vho.people.organisations import organisations

LONGEST_UNSYNCED = timedelta(days=7)
"""HREF 1.10."""
NO_SUCH_DIRECTORY = _("There is no such directory.")
CHANGED_MEANWHILE = _("Someone else changed this directory after you opened the form, so nothing was saved.")


def find(work: Work, directory_id: int) -> Directory:
    directory = work.db.get(Directory, directory_id) if is_row_id(directory_id) else None
    if directory is None:
        raise NotFound(NO_SUCH_DIRECTORY)
    work.actor.require(Right.MANAGE_PEOPLE, directory.organisation_id)
    return directory


def require_of_organisation(work: Work, directory_id: int, organisation_id: int) -> None:
    """Another organisation's directory is unknown, even to an actor who manages both."""
    owner = select(Directory.organisation_id).where(Directory.id == directory_id)
    if work.execute(owner).scalar() != organisation_id:
        raise NotFound(NO_SUCH_DIRECTORY)


def lock(work: Work, directory_id: int) -> Directory:
    directory = find(work, directory_id)
    if not work.execute(select(Directory.id).where(Directory.id == directory_id).with_for_update(key_share=True)).all():
        raise NotFound(NO_SUCH_DIRECTORY)
    work.db.refresh(directory)
    return directory


def visible(work: Work) -> list[Directory]:
    every = work.db.scalars(select(Directory).order_by(Directory.organisation_id, Directory.name))
    return [directory for directory in every if work.actor.may(Right.MANAGE_PEOPLE, directory.organisation_id)]


def head_counts(work: Work) -> dict[int, int]:
    """People by directory id."""
    counted = select(Person.directory_id, func.count()).where(Person.directory_id.is_not(None))
    return {row[0]: row[1] for row in work.execute(counted.group_by(Person.directory_id))}


def runs(work: Work, directory: Directory, *, limit: int = 50) -> list[SyncRun]:
    """Newest first."""
    work.actor.require(Right.MANAGE_PEOPLE, directory.organisation_id)
    own = select(SyncRun).where(SyncRun.directory_id == directory.id)
    return list(work.db.scalars(own.order_by(SyncRun.id.desc()).limit(limit)))


def add(work: Work, organisation: Organisation, typed: DirectoryConfig) -> Directory:
    work.actor.require_operator()
    directory = Directory(organisation=organisation, created_at=work.now, **_checked(work, organisation, typed, None))
    work.db.add(directory)
    _record(work, audit.Event.DIRECTORY_ADDED, directory, url=directory.url)
    return directory


def proposed(work: Work, directory: Directory, typed: DirectoryConfig, *, seen: str | None = None) -> Directory:
    """The directory as `change` would leave it. Nothing is stored."""
    return Directory(**_changed_columns(work, directory, typed, seen))


def change(
    work: Work, directory: Directory, typed: DirectoryConfig, *, seen: str | None = None, is_rekeyed: bool = False
) -> None:
    """`seen` is the form's stamp of `version`. With `is_rekeyed`, the caller stores the people's new keys."""
    directory = lock(work, directory.id)
    columns = _changed_columns(work, directory, typed, seen)
    is_same_key = records.key_attribute(Directory(**columns)) == records.key_attribute(directory)
    if not (is_same_key or is_rekeyed) and directory.id in head_counts(work):
        raise InvalidInput({"key_attribute": _("Keep the key attribute: the directory’s people are known by it.")})
    if changed := [name for name, value in columns.items() if getattr(directory, name) != value]:
        before = {name.removeprefix("sealed_"): getattr(directory, name) for name in changed}
        after = {name.removeprefix("sealed_"): columns[name] for name in changed}
        for name in changed:
            setattr(directory, name, columns[name])
        directory.version += 1
        changes = audit.changes(before, after, withheld=("password", "ca_certificates"))
        _record(work, audit.Event.DIRECTORY_CHANGED, directory, url=directory.url, fields=list(after), changes=changes)


def remove(work: Work, directory: Directory) -> None:
    """Its people stay, with their identifiers and end dates. They are signed out, and have no password."""
    directory = lock(work, directory.id)
    work.actor.require_operator()
    theirs = update(Person).where(Person.directory_id == directory.id)
    freed = work.execute(theirs.values(directory_id=None, alias=None, session_epoch=Person.session_epoch + 1))
    work.execute(delete(ExternalId).where(ExternalId.source == source_key(directory)))
    _record(work, audit.Event.DIRECTORY_REMOVED, directory, people=freed.rowcount)
    work.db.delete(directory)


def foreign_domains(work: Work, organisation_id: int) -> set[str]:
    """An alias in one of these would take the name, and perhaps the password, of another organisation's guest."""
    claims = [(row[0], row[1]) for row in work.execute(select(Directory.organisation_id, Directory.login_domain))]
    for row in work.execute(select(Organisation.id, Organisation.scope, Organisation.mail_domains)):
        claims += [(row.id, domain) for domain in (row.scope, *row.mail_domains)]
    own = {domain for owner, domain in claims if owner == organisation_id}
    return {domain for _owner, domain in claims} - own


def source_key(directory: Directory) -> str:
    return external_ids.source_key("directory", directory.organisation_id, directory.id)


def server_of(work: Work, directory: Directory) -> Server:
    password = work.secret.unseal(SEAL, directory.sealed_password) if directory.sealed_password else b""
    return Server(
        url=directory.url,
        second_url=directory.second_url,
        start_tls=directory.start_tls,
        ca_certificates=directory.ca_certificates,
        bind_dn=directory.bind_dn,
        password=password.decode(),
    )


def is_too_old(synced_at: datetime | None, now: datetime) -> bool:
    return synced_at is None or now - synced_at > LONGEST_UNSYNCED


def is_stale(work: Work, account: Account) -> bool:
    """Whether sign-ins are refused because the last successful sync is too old."""
    return account.directory_id is not None and is_too_old(account.directory_synced_at, work.now)


def _changed_columns(work: Work, directory: Directory, typed: DirectoryConfig, seen: str | None) -> dict[str, Any]:
    work.actor.require_operator()
    stale.check(seen, directory.version, CHANGED_MEANWHILE)
    return _checked(work, directory.organisation, typed, directory)


def _checked(work: Work, organisation: Organisation, typed: DirectoryConfig, old: Directory | None) -> dict[str, Any]:
    organisation, errors = organisations.lock(work, organisation), ValidationErrors()
    columns = to_columns(work, organisation, typed, errors, old)
    siblings = select(Directory.id).where(Directory.organisation_id == organisation.id)
    if work.execute(siblings.where(Directory.name == columns["name"])).scalar() not in (None, old and old.id):
        errors.add("name", _("Choose another name: the organisation has a directory with this one."))
    if old and old.preset != typed.preset and old.id in head_counts(work):
        errors.add("preset", _("Keep the kind of directory: its people are known by this kind’s key."))
    errors.refuse()
    return columns


def _record(work: Work, event: audit.Event, directory: Directory, **details: Any) -> None:
    audit.record(work, event, organisation=directory.organisation.slug, directory=directory.name, **details)
