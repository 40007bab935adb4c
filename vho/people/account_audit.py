"""Audit rows about one person."""

from typing import Any

from vho import audit
from vho.people.accounts import Account
from vho.work import Work


def record(work: Work, event: audit.Event, account: Account, **details: Any) -> None:
    audit.record(work, event, username=account.username, organisation=account.organisation_slug, **details)
