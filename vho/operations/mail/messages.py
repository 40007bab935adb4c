"""The headers, footer and encoding of every mail. Mail is plain text, so nobody's name can become markup."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from datetime import datetime
from email.headerregistry import Address
from email.message import EmailMessage
from email.policy import SMTP
from email.utils import make_msgid

from vho.core.i18n import Language, Phrase, _, language_of
from vho.core.outbox import Queued
from vho.core.settings import Settings
from vho.core.work import Work


@dataclass(frozen=True)
class Message:
    subject: Phrase
    paragraphs: Sequence[Phrase | str]
    """A plain string, such as a link, is not translated."""
    help_mail: str | None = None
    """Where replies go, if not to the operator."""


Composer = Callable[[Work, Queued], Message | None]
"""Words one kind of mail, and creates any token, in a write transaction just before sending. None drops the mail."""


def language_of_mail(queued: Queued) -> Language:
    return language_of(queued.language) or "en"


def encode(settings: Settings, queued: Queued, message: Message, now: datetime) -> EmailMessage:
    language = language_of_mail(queued)
    name: str = getattr(settings.operator.service_name, language)
    sender, help_mail = settings.mail.sender or settings.support_mail, message.help_mail or settings.support_mail
    closing = _("Questions? Write to {address}", address=help_mail).into(language)
    texts = [part if isinstance(part, str) else part.into(language) for part in message.paragraphs]

    mail = EmailMessage(SMTP.clone(cte_type="7bit"))
    mail["From"] = Address(name, addr_spec=sender)
    mail["To"] = Address(addr_spec=queued.recipient)
    mail["Reply-To"] = Address(addr_spec=help_mail)
    # The email package decodes RFC 2047 encoded words, which could smuggle in a line break.
    mail["Subject"] = " ".join(message.subject.into(language).split()).replace("=?", "= ?")
    mail["Date"] = now
    mail["Message-ID"] = make_msgid(domain=sender.rpartition("@")[2])
    mail["Auto-Submitted"] = "auto-generated"
    mail.set_content("\n\n".join([*texts, f"-- \n{name}\n{closing}"]), cte="quoted-printable")
    mail["Content-Language"] = language
    return mail
