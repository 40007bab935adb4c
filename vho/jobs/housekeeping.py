"""Removes what has ended. Nothing depends on it for safety: whatever has ended is refused when it is read."""

from datetime import datetime, timedelta
from typing import Any

from sqlalchemy import ColumnElement, delete, select

from vho import storage
from vho.actors import JOB
from vho.audit import AuditRow
from vho.intake import uploads
from vho.intake.upload_models import Upload
from vho.outbox import Queued
from vho.people import invitations
from vho.people.models import Link, Throttle
from vho.runtime import Runtime
from vho.settings import Settings
from vho.signon import admin_sign_ins, sign_ins
from vho.signon.admin_models import AdminSessionRow, AdminSignInRow
from vho.signon.back_channel_models import ArtifactRow, SpentMessage
from vho.signon.logout_models import LogoutRow
from vho.signon.models import SessionRow, SignInRow
from vho.signon.submission_models import SubmissionRow
from vho.statistics import counting

BATCH = 1000
LAPSED_LINKS_KEPT = timedelta(days=30)
"""So that the link's page can say whom to ask for a new one."""
FINISHED_MAIL_KEPT = timedelta(days=60)


def sweep(runtime: Runtime) -> None:
    now, settings = runtime.clock(), runtime.settings
    ended = (
        # A service that was opened late in a session outlives it, and a logout must still reach it.
        (SessionRow.id, SessionRow.started_at < now - 2 * settings.sessions.lifetime),
        (SignInRow.token_hash, SignInRow.begun_at < now - settings.sessions.sign_in_lifetime - sign_ins.REMEMBERED),
        # Kept while its sign-on session may live, since a timed-out one makes the next sign-in ask for the password.
        (
            AdminSessionRow.id,
            AdminSessionRow.started_at < now - settings.sessions.admin_lifetime - settings.sessions.lifetime,
        ),
        (
            AdminSignInRow.request_hash,
            AdminSignInRow.begun_at < now - settings.sessions.sign_in_lifetime - admin_sign_ins.TICKET_LIFETIME,
        ),
        (Link.token_hash, (Link.expires_at < now - LAPSED_LINKS_KEPT) & ~invitations.IS_ITS_LINK),
        (
            Queued.id,
            Queued.due_at.is_(None) & (Queued.created_at < now - FINISHED_MAIL_KEPT) & ~invitations.IS_ITS_MAIL,
        ),
        (Upload.id, Upload.made_at < now - uploads.KEPT_FOR),
        (LogoutRow.id, LogoutRow.begun_at < now - settings.sessions.sign_in_lifetime),
        (ArtifactRow.hash, ArtifactRow.expires_at < now),
        (SpentMessage.hash, SpentMessage.forget_at < now),
        (SubmissionRow.hash, SubmissionRow.forget_at < now),
        (Throttle.key, Throttle.forget_at < now),
        (AuditRow.id, is_past_retention(settings, now)),
    )
    counting.roll_up(runtime)  # After a long outage, no audit row may go uncounted.
    for key, has_ended in ended:
        remove(runtime, key, has_ended)
    storage.scrub(runtime.engine)


def is_past_retention(settings: Settings, now: datetime) -> ColumnElement[bool]:
    return AuditRow.at < now - timedelta(days=settings.accounts.audit_days)


def remove(runtime: Runtime, key: Any, has_ended: ColumnElement[bool]) -> None:
    """In batches, so that sign-ons get their turn to write."""
    # A request may lock the same rows in another order.
    some = select(key).where(has_ended).limit(BATCH).with_for_update(skip_locked=True).correlate(None)
    batch = delete(key.class_).where(has_ended, key.in_(some))
    removed = BATCH
    while removed == BATCH:
        with runtime.writing(JOB) as work:
            removed = work.execute(batch).rowcount
