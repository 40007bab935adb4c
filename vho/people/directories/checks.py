"""Live LDAP checks of a person's password and entry. Call them outside any transaction."""

import logging
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import TYPE_CHECKING

from sqlalchemy import select

from vho.core.bulkheads import Overloaded
from vho.core.errors import FixedRefusal, Refusal
from vho.core.i18n import _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.ldap.failover import with_failover
from vho.ldap.servers import DirectoryError, can_be_password
from vho.ldap.verdicts import Cause, Verdict
from vho.models.directories import Directory
from vho.people.accounts import external_ids
from vho.people.accounts.accounts import Account
from vho.people.directories import directories, records

if TYPE_CHECKING:
    from vho.ldap.client import Client, Record

log = logging.getLogger(__name__)

SIGN_IN_SECONDS = 5


class DirectoryUnreachable(FixedRefusal):
    """The directory gave no answer. The cause is in the log."""

    reason = _("The directory cannot be reached to check this account. Try again in a few minutes.")


class DirectoryRefused(Refusal):
    """Its cause is shown only after authentication, or to a browser that has signed in as this person before."""

    def __init__(self, account: Account, cause: Cause, reference: str) -> None:
        super().__init__("The directory does not let this person sign in.")
        self.account, self.cause, self.reference = account, cause, reference


@dataclass(frozen=True, slots=True)
class _Lookup:
    directory: Directory
    key: str
    now: datetime


def check_password(runtime: Runtime, account: Account, password: str) -> Verdict:
    """Binds as the entry that has the person's key, whatever its current DN."""
    return _ask(runtime, account, partial(_bind, password)) if can_be_password(password) else Verdict(False)


def check_entry(runtime: Runtime, account: Account) -> Cause | None:
    """For a sign-in without an LDAP bind. Password expiry and password lockout are ignored."""
    return _ask(runtime, account, _check_status).cause if account.directory_id else None


def are_in_use(work: Work) -> bool:
    return work.execute(select(Directory.id).limit(1)).first() is not None


def _ask(runtime: Runtime, account: Account, question: Callable[[_Lookup, "Client"], Verdict]) -> Verdict:
    with runtime.reading() as work:
        directory = work.db.get(Directory, account.directory_id)
        key = directory and external_ids.external_id_of(work, directories.source_key(directory), account.id)
        if not (directory and key):
            return Verdict(False, Cause.GONE)
        server = directories.server_of(work, directory)
    try:
        with runtime.bulkheads.remote_call(directories.source_key(directory)):
            ask = partial(question, _Lookup(directory, key, work.now))
            return with_failover(server, ask, seconds=SIGN_IN_SECONDS, demoted=runtime.demoted_servers)
    except Overloaded:
        raise DirectoryUnreachable() from None
    except DirectoryError as error:
        log.warning("The directory %s of %s gave no verdict: %s", directory.name, account.organisation_slug, error)
        raise DirectoryUnreachable() from None


def _check_status(lookup: _Lookup, client: "Client") -> Verdict:
    entry = _entry(lookup, client, lookup.directory.filter)
    return Verdict(False, records.denial_cause(lookup.directory, entry, lookup.now) if entry else Cause.GONE)


def _bind(password: str, lookup: _Lookup, client: "Client") -> Verdict:
    """Binds even as a disabled entry, since the cause is disclosed only after the right password."""
    entry = _entry(lookup, client, lookup.directory.filter)
    cause = records.denial_cause(lookup.directory, entry, lookup.now) if entry else Cause.GONE
    entry = entry or _entry(lookup, client, "")
    if entry is None:
        return Verdict(False, Cause.GONE)
    verdict = client.check_password(entry.dn, password)
    # Without ppolicy_use_lockout, OpenLDAP answers a locked entry as it does a wrong password.
    # The time stays after the lock has run out, until the next bind.
    is_locked = not verdict.is_right and entry.texts("pwdAccountLockedTime")
    return Verdict(verdict.is_right, cause or verdict.cause or (Cause.LOCKED if is_locked else None))


def _entry(lookup: _Lookup, client: "Client", condition: str) -> "Record | None":
    directory = lookup.directory
    attribute = records.key_attribute(directory)
    by_key = f"(&{records.filter_for(attribute, lookup.key)}{condition})"
    found = client.search(directory.base_dn, by_key, [attribute, *records.STATUS_ATTRIBUTES])
    own = [record for record in found if records.key_of(directory, record) == lookup.key]
    return own[0] if len(own) == 1 else None
