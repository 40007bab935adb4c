"""The transactional outbox: mail is queued in the transaction that causes it. A row never holds a token."""

from datetime import datetime, timedelta
from enum import StrEnum
from typing import Any

from sqlalchemy import ForeignKey, delete, func, insert, select
from sqlalchemy.orm import Mapped, mapped_column

from vho.core.db.schema import STABLE_IDS, Base, Id
from vho.core.i18n import language_of
from vho.core.settings import Settings
from vho.core.work import Work


class Mail(StrEnum):
    INVITATION = "invitation"
    INVITATION_REMINDER = "invitation_reminder"
    RESET = "reset"
    VERIFICATION = "verification"
    PASSWORD_CHANGED = "password_changed"  # noqa: S105
    ADDRESS_CHANGED = "address_changed"
    LINK_SHOWN = "link_shown"
    RECOVERY = "recovery"
    REQUEST = "request"
    ANSWER = "answer"
    END_REMINDER = "end_reminder"
    SPONSOR_DIGEST = "sponsor_digest"
    ROLE_INVITATION = "role_invitation"
    ROLE_WARNING = "role_warning"
    NO_MANAGER = "no_manager"
    FACTOR_ADDED = "factor_added"
    FACTOR_REMOVED = "factor_removed"
    FACTORS_CLEARED = "factors_cleared"
    CODES_RENEWED = "codes_renewed"
    RECOVERY_CODE_USED = "recovery_code_used"
    CODES_GUESSED = "codes_guessed"


class FailureReason(StrEnum):
    """Why a mail has not gone out."""

    ADDRESS = "address"
    """The server knows no such recipient."""
    DEFERRED = "deferred"
    """The server asks us to try this recipient later."""
    UNCLEAR = "unclear"
    """A refusal or a broken connection that may be about this mail, or about all."""
    SENDER = "sender"
    """The server refuses our address, host or volume."""
    PAUSED = "paused"
    """Not tried, because the server is unavailable or keeps refusing mail."""
    DROPPED = "dropped"
    """The operator has dropped the mail, or acknowledged its failure."""


class Queued(Base):
    __tablename__ = "outbox"
    # The sender refers to a row by id outside any transaction, so ids must not be reused.
    __table_args__ = (STABLE_IDS,)

    id: Mapped[Id]
    kind: Mapped[str]
    recipient: Mapped[str]
    language: Mapped[str]
    person_id: Mapped[int | None] = mapped_column(ForeignKey("people.id", ondelete="CASCADE"), index=True)
    """Whom the mail is to or about. It is erased with them."""
    facts: Mapped[dict[str, Any]]
    created_at: Mapped[datetime] = mapped_column(index=True)
    due_at: Mapped[datetime | None] = mapped_column(index=True)
    """None once it is sent, or given up."""
    attempts: Mapped[int] = mapped_column(default=0)
    tried_at: Mapped[datetime | None]
    """When it was last offered to the server."""
    sent_at: Mapped[datetime | None]
    failure: Mapped[str | None]
    fault: Mapped[str | None]


def is_enabled(settings: Settings) -> bool:
    return settings.mail.host is not None


def add(
    work: Work, kind: Mail, *, to: str, language: str | None, person_id: int | None = None, **facts: object
) -> bool:
    """Queues a mail, or returns False if there is no mail server. Name people only by `person_id`."""
    if is_enabled(work.settings):
        row = {
            "kind": kind.value,
            "recipient": to,
            "language": language_of(language) or ("en" if language else work.settings.language),
            "person_id": person_id,
            "facts": facts,
            "created_at": work.now,
            "due_at": work.now,
        }
        work.execute(insert(Queued), row)
    return is_enabled(work.settings)


def count_recent(work: Work, person_id: int, kind: Mail, within: timedelta) -> int:
    """For rate-limiting the mail that an anonymous visitor can trigger."""
    recent = (Queued.person_id == person_id, Queued.kind == kind, Queued.created_at > work.now - within)
    return int(work.execute(select(func.count(Queued.id)).where(*recent)).scalar_one())


def withdraw(work: Work, person_id: int, *kinds: Mail) -> None:
    waiting = (Queued.person_id == person_id, Queued.kind.in_(kinds), Queued.due_at.is_not(None))
    work.execute(delete(Queued).where(*waiting))
