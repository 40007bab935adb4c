"""`vho db replay --reserve --erase`: reserves and erases usernames from plain lists, when there is no journal."""

from collections.abc import Collection

from vho.core import audit
from vho.core.audit import Event
from vho.core.errors import NotFound, Refusal
from vho.core.work import Work
from vho.operations.backup.journal.format_v1 import attempt
from vho.operations.backup.report import ReplayReport, ReportSection
from vho.people.accounts import accounts, usernames
from vho.people.accounts.names import normal_username
from vho.people.lifecycle import lifecycle


def apply_lists(work: Work, *, issued: Collection[str], erased: Collection[str]) -> ReplayReport:
    work.actor.require_operator()
    report = ReplayReport()
    for name in erased:
        try:
            account = accounts.find(work, username_of(name))
        except NotFound:
            continue
        if name not in (account.username, account.principal_name):
            raise Refusal(
                f"The list to erase has {name!r}, but that username belongs to {account.principal_name}, "
                "so nothing was changed. Correct that line, or remove it."
            )
        attempt(lifecycle.erase, work, account, ReportSection.ERASED, report)
    hashes = {usernames.hash_of(work, username_of(name)) for name in (*issued, *erased)}
    report.reserved = unchecked_reserve(work, hashes)
    return report


def username_of(name: str) -> str:
    """A username is unique across all scopes, so it is reserved without one."""
    return normal_username(name.partition("@")[0])


def read_list(text: str, name: object) -> list[str]:
    """One username or principal name on each line."""
    found = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            if not username_of(line):
                raise Refusal(
                    f"Line {number} of {name} is not a username, so nothing was changed. Put one on each line."
                )
            found.append(line.lower())
    return found


def unchecked_reserve(work: Work, hashes: Collection[bytes]) -> int:
    if count := usernames.unchecked_reserve_hashes(work, hashes):
        audit.record(work, Event.USERNAMES_RESERVED, count=count)
    return count
