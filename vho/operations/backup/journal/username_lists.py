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
    for username in erased:
        try:
            account = accounts.find(work, username)
        except NotFound:
            continue
        attempt(lifecycle.erase, work, account, ReportSection.ERASED, report)
    report.reserved = unchecked_reserve(work, {usernames.hash_of(work, username) for username in (*issued, *erased)})
    return report


def read_list(text: str, name: object) -> list[str]:
    """One username or principal name on each line."""
    found = []
    for number, line in enumerate(map(str.strip, text.splitlines()), 1):
        if line and not line.startswith("#"):
            if not (username := normal_username(line.partition("@")[0])):
                raise Refusal(
                    f"Line {number} of {name} is not a username, so nothing was changed. Put one on each line."
                )
            found.append(username)
    return found


def unchecked_reserve(work: Work, hashes: Collection[bytes]) -> int:
    if count := usernames.unchecked_reserve_hashes(work, hashes):
        audit.record(work, Event.USERNAMES_RESERVED, count=count)
    return count
