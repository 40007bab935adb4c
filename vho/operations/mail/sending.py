"""The `mail` job: sends the outbox. One failing mail delays no other; a failure that affects all pauses the queue."""

import logging
import smtplib
from datetime import timedelta
from email.message import EmailMessage
from typing import NoReturn

from sqlalchemy import case, select, update

from vho.core import clock_guard, outbox
from vho.core.actors import JOB
from vho.core.errors import Refusal
from vho.core.outbox import FailureReason, Mail, Queued
from vho.core.runtime import Runtime
from vho.operations.mail import (
    account_mails,
    expiry_mails,
    replies,
    request_mails,
    retries,
    role_mails,
    security_mails,
    smtp,
)
from vho.operations.mail.messages import Composer, encode
from vho.operations.mail.replies import Failure

log = logging.getLogger(__name__)

COMPOSERS: dict[Mail, Composer] = {
    **account_mails.COMPOSERS,
    **expiry_mails.COMPOSERS,
    **security_mails.COMPOSERS,
    **request_mails.COMPOSERS,
    **role_mails.COMPOSERS,
}
LEASE = timedelta(minutes=10)
"""After this long, a mail that a dead node was sending is due again."""
MOST_PER_CONNECTION = 50
DATE_DEPENDENT = (Mail.END_REMINDER, Mail.INVITATION_REMINDER, Mail.SPONSOR_DIGEST)
"""With a wrong clock these look obsolete, and nothing would queue them again."""
NOT_COMPOSED = Failure(FailureReason.DEFERRED, "It could not be composed. The log has the cause.")


def send_due(runtime: Runtime) -> None:
    failures: list[Failure] = []
    while outbox.is_enabled(runtime.settings) and (due := _due(runtime)):
        try:
            # Tokens are created only once the server is connected, so an outage voids no link.
            with smtp.connect(runtime) as server:
                for mail_id in due:
                    if _send(runtime, server, mail_id, failures):
                        break  # The server may have hung up, so the next mail gets a new connection.
        except (OSError, UnicodeError) as error:
            _pause(runtime, replies.classify(error))
        if len(failures) >= retries.FAILURES_TO_PAUSE:
            _pause(runtime, failures[-1])


def _pause(runtime: Runtime, failure: Failure) -> NoReturn:
    with runtime.writing(JOB) as work:
        retries.unchecked_pause(work, failure)
    raise Refusal(f"The mail server cannot be used, so mail waits: {failure.redacted}") from None


def _due(runtime: Runtime) -> list[int]:
    """Failed mail goes last, least recently tried first, so that no mail can starve the others."""
    with runtime.reading() as work:
        is_suspect = case((Queued.fault.in_((FailureReason.SENDER, FailureReason.UNCLEAR)), 1), else_=0)
        due = select(Queued.id).where(Queued.due_at <= work.now)
        due = due.order_by(is_suspect, Queued.tried_at.nulls_first(), Queued.due_at, Queued.id)
        return list(work.execute(due.limit(MOST_PER_CONNECTION)).scalars())


def _send(runtime: Runtime, server: smtplib.SMTP, mail_id: int, failures: list[Failure]) -> Failure | None:
    """`failures` collects the failures since the last success that may affect every mail."""
    try:
        mail = _claim(runtime, mail_id)
    except Exception:
        log.exception("Mail %d could not be composed", mail_id)
        with runtime.writing(JOB) as work:
            retries.unchecked_record_failure(work, mail_id, NOT_COMPOSED)
        return None
    if mail is None:
        return None
    try:
        server.send_message(mail)
    except OSError as error:
        failure = replies.classify(error)
        log.warning("Mail %d was not taken: %s", mail_id, failure.redacted)
        with runtime.writing(JOB) as work:
            retries.unchecked_record_failure(work, mail_id, failure)
        # MAIL FROM is refused before the server knows the recipient, so it affects every mail.
        if failure.fault is FailureReason.SENDER and isinstance(error, smtplib.SMTPSenderRefused):
            _pause(runtime, failure)
        if failure.fault in (FailureReason.SENDER, FailureReason.UNCLEAR):
            failures.append(failure)
        return failure
    failures.clear()
    with runtime.writing(JOB) as work:
        outcome = {"due_at": None, "tried_at": work.now, "sent_at": work.now, "failure": None, "fault": None}
        work.execute(update(Queued).where(Queued.id == mail_id).values(attempts=Queued.attempts + 1, **outcome))
    return None


def _claim(runtime: Runtime, mail_id: int) -> EmailMessage | None:
    with runtime.writing(JOB) as work:
        claim = update(Queued).where(Queued.id == mail_id, Queued.due_at <= work.now).values(due_at=work.now + LEASE)
        queued = work.db.scalar(claim.returning(Queued))
        message = queued and COMPOSERS[Mail(queued.kind)](work, queued)
        if queued and not message and (queued.kind not in DATE_DEPENDENT or clock_guard.is_trusted(work)):
            work.db.delete(queued)
        return encode(work.settings, queued, message, work.now) if queued and message else None
