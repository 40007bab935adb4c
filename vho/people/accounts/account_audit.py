"""Writing an audit row about a person, with their username and organisation."""

from typing import Any

from vho.core import audit
from vho.core.work import Work
from vho.people.accounts.accounts import Account


def record(work: Work, event: audit.Event, account: Account, **details: Any) -> None:
    audit.record(work, event, username=account.username, organisation=account.organisation_slug, **details)
