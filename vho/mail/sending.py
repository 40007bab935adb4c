"""Empties the outbox. A mail is given up only when the server refuses that very mail for good."""

import logging
import smtplib
from datetime import timedelta
from email.message import EmailMessage

from sqlalchemy import select, update

from vho import outbox, printable
from vho.actors import JOB
from vho.mail import account_mails, cohort_mails, factor_mails, request_mails, role_mails, smtp
from vho.mail.messages import Composer, encode
from vho.outbox import Mail, Queued
from vho.refusals import Refusal
from vho.runtime import Runtime

log = logging.getLogger(__name__)

COMPOSERS: dict[Mail, Composer] = {
    **account_mails.COMPOSERS,
    **cohort_mails.COMPOSERS,
    **factor_mails.COMPOSERS,
    **request_mails.COMPOSERS,
    **role_mails.COMPOSERS,
}
FIRST_WAIT = timedelta(seconds=30)
LONGEST_WAIT = timedelta(minutes=15)
CLAIM = timedelta(minutes=10)
"""After this long, a mail that a dead node was sending is due again."""
MOST_PER_CONNECTION = 50


def send_due(runtime: Runtime) -> None:
    while outbox.is_enabled(runtime.settings) and (due := _due(runtime)):
        try:
            # No token is made until the server answers, so an outage voids no link.
            with smtp.connect(runtime) as server:
                while due:
                    _send(runtime, server, due.pop(0))
        except (OSError, UnicodeError) as error:
            for number in due:
                _postpone(runtime, number, _cause(error))
            raise Refusal(f"The mail server cannot be used, so mail waits: {_cause(error)}") from None


def _due(runtime: Runtime) -> list[int]:
    with runtime.reading() as work:
        due = select(Queued.id).where(Queued.due_at <= work.now).order_by(Queued.due_at, Queued.id)
        return list(work.execute(due.limit(MOST_PER_CONNECTION)).scalars())


def _send(runtime: Runtime, server: smtplib.SMTP, number: int) -> None:
    try:
        mail = _claim(runtime, number)
    except Exception:
        log.exception("Mail %d could not be composed", number)
        return _postpone(runtime, number, "It could not be composed. The log has the cause.")
    if mail is None:
        return None
    try:
        server.send_message(mail)
    except (smtplib.SMTPRecipientsRefused, smtplib.SMTPDataError) as refused:
        code = refused.smtp_code if isinstance(refused, smtplib.SMTPDataError) else min(refused.recipients.values())[0]
        # 530 asks for a login or for TLS: that is our fault, and passes when the settings are mended.
        if code >= 500 and code != 530:
            return _close(runtime, number, failure=_cause(refused))
        return _postpone(runtime, number, _cause(refused))
    except OSError as error:
        _postpone(runtime, number, _cause(error))
        raise
    return _close(runtime, number, failure=None)


def _claim(runtime: Runtime, number: int) -> EmailMessage | None:
    with runtime.writing(JOB) as work:
        claim = update(Queued).where(Queued.id == number, Queued.due_at <= work.now).values(due_at=work.now + CLAIM)
        queued = work.db.scalar(claim.returning(Queued))
        message = queued and COMPOSERS[Mail(queued.kind)](work, queued)
        if queued and not message:
            work.db.delete(queued)
        return encode(work.settings, queued, message, work.now) if queued and message else None


def _postpone(runtime: Runtime, number: int, failure: str) -> None:
    with runtime.writing(JOB) as work:
        if (queued := work.db.get(Queued, number, with_for_update=True)) and queued.due_at:
            queued.due_at = work.now + min(FIRST_WAIT * 2 ** min(queued.attempts, 10), LONGEST_WAIT)
            queued.attempts += 1
            queued.failure = failure


def _close(runtime: Runtime, number: int, *, failure: str | None) -> None:
    with runtime.writing(JOB) as work:
        outcome = {"due_at": None, "sent_at": None if failure else work.now, "failure": failure}
        work.execute(update(Queued).where(Queued.id == number).values(attempts=Queued.attempts + 1, **outcome))


def _cause(error: Exception) -> str:
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        error = smtplib.SMTPResponseException(*min(error.recipients.values()))
    if isinstance(error, smtplib.SMTPResponseException):
        said = error.smtp_error if isinstance(error.smtp_error, str) else error.smtp_error.decode(errors="replace")
        text = f"{error.smtp_code} {said}"
    else:
        text = str(error) or type(error).__name__
    return printable.spaced(text[:300])
