"""A real SMTP server on loopback, and the mail that it has received."""

import re
from dataclasses import dataclass, replace
from email import message_from_bytes, policy
from email.message import EmailMessage

from aiosmtpd.controller import Controller

from tests.support.programs import free_port
from vho.core.actors import COMMAND
from vho.core.settings import loading
from vho.operations.mail import sending
from vho.people.activation import links

HANG_UP = "hang up"


@dataclass
class Received:
    to: str
    message: EmailMessage

    @property
    def subject(self):
        return str(self.message["Subject"])

    @property
    def text(self):
        return self.message.get_content()

    @property
    def link(self):
        return re.search(r"^https?://\S+", self.text, re.MULTILINE)[0]


class MailServer:
    """`refusals` maps a recipient, or "*" for all, to the server's answer at `stage`. Other options are aiosmtpd's."""

    def __init__(self, **options):
        self.port, self.options = free_port(), options
        self.received, self.refusals = [], {}
        self.stage, self.refused = "RCPT", []
        self.controller = None

    def __enter__(self):
        self.controller = Controller(self, "127.0.0.1", self.port, ready_timeout=60, **self.options)
        self.controller.start()
        return self

    def __exit__(self, *_):
        if self.controller:
            self.controller.stop()
        self.controller = None

    start, stop = __enter__, __exit__

    @property
    def settings(self):
        return {"host": "127.0.0.1", "port": self.port, "security": "none"}

    def collect(self, runtime):
        """Sends what is due, and returns what has arrived since the last call."""
        sending.send_due(runtime)
        arrived, self.received = self.received, []
        return arrived

    def _refusal(self, server, stage, address):
        answer = self.refusals.get(address, self.refusals.get("*")) if stage == self.stage else None
        if answer:
            self.refused.append(address)
        if answer == HANG_UP:
            server.transport.close()
        return answer

    async def handle_MAIL(self, server, _session, envelope, address, _options):  # noqa: N802
        if refusal := self._refusal(server, "MAIL", address):
            return refusal
        envelope.mail_from = address
        return "250 OK"

    async def handle_RCPT(self, server, _session, envelope, address, _options):  # noqa: N802
        if refusal := self._refusal(server, "RCPT", address):
            return refusal
        envelope.rcpt_tos.append(address)
        return "250 OK"

    async def handle_DATA(self, server, _session, envelope):  # noqa: N802
        if refusal := self._refusal(server, "DATA", envelope.rcpt_tos[0]):
            return refusal
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.received += [Received(to, message) for to in envelope.rcpt_tos]
        return "250 OK"


def invite(site, username="anna", **details):
    account = site.person(username, password=None, **{"mail_verified": None} | details)
    with site.runtime.writing(COMMAND) as work:
        links.send(work, account)
    return account


def with_mail(runtime, **mail):
    return replace(runtime, settings=loading.checked(runtime.settings.model_dump(exclude_unset=True) | {"mail": mail}))
