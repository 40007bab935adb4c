"""Classifies SMTP errors by cause. The reply code is not enough: 550 and 554 refuse senders and recipients alike."""

import re
import smtplib
from dataclasses import dataclass

from vho.core import sanitize
from vho.core.outbox import FailureReason

# RFC 3463, and Microsoft's 5.1.10 for an unknown recipient. Postfix uses 5.1.0 for an unknown sender.
_BAD_ADDRESS = re.compile(r"5\.1\.(1|2|3|4|6|10)")
# Mailbox disabled or full. After DATA, Microsoft means the sender's mailbox.
_BAD_MAILBOX = ("5.2.1", "5.2.2")
# A bad sender's address, Microsoft's and Gmail's quotas, a missing login, and failed SPF, DKIM or DMARC.
_BAD_SENDER = re.compile(r"5\.(1\.(7|8|9\d)|2\.(0|25[0-9])|4\.5|7\.(8|2[0-7]|57|60|64))")
# Postfix and Exim delay every refusal until RCPT, where only the text tells what is refused.
_ABOUT_THE_SENDER = re.compile(
    r"\brelay(?! recipient table)|\bsender\b|client host|\bhelo\b|authenticat|storedrv"
    r"|sending (limit|quota)|rate.?limit|\bdaily\b",
    re.I,
)
# With these codes the text decides. Microsoft answers 5.4.1 or 5.5.0 for an unknown recipient, and Sendmail 5.3.0.
_VAGUE = ("", "5.0.0", "5.3.0", "5.4.1", "5.5.0")
_NO_SUCH_USER = re.compile(
    r"no such|unknown|not exist|not found|unrouteable|mailbox unavailable|invalid|5\.4\.1 recipient address rejected",
    re.I,
)
_STATUS = re.compile(r"[45]\.\d{1,3}\.\d{1,3}\b")
_ADDRESS = re.compile(r"<?[^\s<]+@[^\s>]+>?")


@dataclass(frozen=True)
class Failure:
    fault: FailureReason
    text: str
    is_permanent: bool = False
    """It was a 5xx."""

    @property
    def redacted(self) -> str:
        """The text without addresses, for the log and for other mails' rows: servers echo the address they refuse."""
        return _ADDRESS.sub("…", self.text)


def classify(error: Exception) -> Failure:
    reply: bytes | str
    if isinstance(error, smtplib.SMTPRecipientsRefused):
        code, reply = min(error.recipients.values())
    elif isinstance(error, smtplib.SMTPResponseException):
        code, reply = error.smtp_code, error.smtp_error
    else:
        return Failure(FailureReason.UNCLEAR, sanitize.controls_to_spaces((str(error) or type(error).__name__)[:300]))
    text = reply if isinstance(reply, str) else reply.decode(errors="replace")
    return Failure(_fault(error, code, text), sanitize.controls_to_spaces(f"{code} {text}"[:300]), code >= 500)


def _fault(error: Exception, code: int, text: str) -> FailureReason:
    status = found[0] if (found := _STATUS.match(text)) else ""
    is_at_recipient = isinstance(error, smtplib.SMTPRecipientsRefused)
    if code == 421:  # The server is closing the connection, perhaps only at its limit of messages.
        return FailureReason.UNCLEAR
    if isinstance(error, smtplib.SMTPSenderRefused) or code == 530:
        return FailureReason.SENDER
    if _BAD_ADDRESS.fullmatch(status) or (is_at_recipient and status in _BAD_MAILBOX):
        return FailureReason.ADDRESS
    words = _ADDRESS.sub("", text)  # An address is user input, and could contain any keyword.
    if _BAD_SENDER.fullmatch(status) or _ABOUT_THE_SENDER.search(words):
        return FailureReason.SENDER
    if is_at_recipient and code < 500:
        return FailureReason.DEFERRED
    is_unknown = is_at_recipient and status in _VAGUE and _NO_SUCH_USER.search(words)
    return FailureReason.ADDRESS if is_unknown else FailureReason.UNCLEAR
