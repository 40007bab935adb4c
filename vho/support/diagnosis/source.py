"""Diagnoses problems caused by the person's directory or SCIM client."""

from collections.abc import Iterator

from sqlalchemy import select

from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.ldap.verdicts import Cause
from vho.models.directories import SyncOutcome, SyncRun
from vho.models.external_ids import ExternalId
from vho.people.accounts.accounts import Account
from vho.people.authentication.authentication import UNREACHABLE
from vho.people.directories import causes, directories
from vho.support.diagnosis.findings import Finding, Fix, may_stop, stops


def suspension(work: Work, account: Account) -> Finding | None:
    """None unless the directory or SCIM client suspended the account."""
    claimed = select(ExternalId.source).where(ExternalId.person_id == account.id, ExternalId.suspended_at.is_not(None))
    kind = (work.execute(claimed).scalar() or "").partition(" ")[0]
    if kind == "directory":
        advice = _("Their entry is disabled or gone there. Once it is back, the next sync lets them in again.")
        return stops(_("The directory has suspended the account"), advice, Fix.DIRECTORY)
    if kind == "scim":
        advice = _("Enable them in the system that sends the organisation’s people here. That lifts the suspension.")
        return stops(_("The SCIM client has suspended the account"), advice)
    return None


def check(work: Work, account: Account, *, last_cause: str | None) -> Iterator[Finding]:
    """Uses stored sync results only, so that the page never waits for a directory."""
    if account.directory_id is None:
        return
    finished = select(SyncRun).where(
        SyncRun.directory_id == account.directory_id, SyncRun.outcome != SyncOutcome.RUNNING
    )
    last = work.db.scalar(finished.order_by(SyncRun.id.desc()).limit(1))
    cause = last.cause.get("en") if last and work.actor.may(Right.MANAGE_PEOPLE, account.organisation_id) else None
    if directories.is_stale(work, account):
        advice = _(
            "The last good sync is more than 7 days old, so its people cannot sign in. "
            "One good sync lets them in again."
        )
        yield stops(_("The directory is out of date"), advice, Fix.DIRECTORY, cause)
    elif last and last.outcome == SyncOutcome.FAILED:
        advice = _("If the directory cannot be reached, it cannot check their password either.")
        yield may_stop(_("The last sync did not complete"), advice, Fix.DIRECTORY, cause)
    if last_cause in causes.LABELS:
        words = causes.TEXTS[Cause(last_cause)]
        title = _("At their last attempt: {cause}", cause=words.label)
        yield may_stop(title, words.remedy)
    if last_cause == UNREACHABLE:
        advice = _("Their password was not judged. Test the connection, and let them try again.")
        yield may_stop(_("The directory did not answer at their last attempt"), advice, Fix.DIRECTORY)
