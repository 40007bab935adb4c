"""A person's own preferences: their language."""

from vho.core import audit
from vho.core.errors import InvalidInput
from vho.core.i18n import LANGUAGES, _
from vho.core.work import Work
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.mfa import reauthentication


def set_language(work: Work, account: Account, language: str) -> None:
    """Self-service: `account` is the session's. A stored language that has no translation may be kept."""
    person = reauthentication.lock_unrevoked(work, account)
    if language == person.language:
        return
    if language not in LANGUAGES:
        raise InvalidInput({"language": _("Choose one of the languages.")})
    person.language = language
    accounts.unchecked_mark_changed(person)
    account_audit.record(work, audit.Event.PERSON_EDITED, account, fields=["language"])
