"""Checks a person's status in their directory when no LDAP bind does. Call these outside any transaction."""

from vho.core.actors import Actor, Right
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.core.runtime import Runtime
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.authentication import authentication
from vho.people.directories import checks, directories
from vho.people.directories.causes import TEXTS
from vho.people.lifecycle import lifecycle


def require_entry(runtime: Runtime, visitor: Actor, account: Account, service: str | None) -> None:
    """For an authenticated person. A refusal is audited and committed before it is raised."""
    try:
        cause = checks.check_entry(runtime, account)
    except checks.DirectoryUnreachable:
        with runtime.writing(visitor) as work:
            refusal = authentication.record_outage(work, account, directories.is_stale(work, account), service)
        raise refusal from None
    if cause:
        with runtime.writing(visitor) as work:
            refusal = authentication.record_directory_refusal(work, account, cause, service)
        raise refusal


def resume(runtime: Runtime, actor: Actor, username: str) -> Account:
    """Lifts a suspension, unless the account would then seem to work while the directory refuses it."""
    with runtime.reading(actor) as work:
        account = accounts.find(work, username)
        actor.require(Right.MANAGE_PEOPLE, account.organisation_id)
    if account.suspended_at and (cause := checks.check_entry(runtime, account)):
        words = TEXTS[cause]
        raise Refusal(_("The account stays suspended. {cause}. {remedy}", cause=words.label, remedy=words.remedy))
    with runtime.writing(actor) as work:
        lifecycle.resume(work, accounts.find(work, username))
        return accounts.find(work, username)
