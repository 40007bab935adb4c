"""A real SMTP server on loopback, and the mail that it has received."""

import re
from dataclasses import dataclass
from email import message_from_bytes, policy
from email.message import EmailMessage

from aiosmtpd.controller import Controller

from tests.support.programs import free_port
from vho.mail import sending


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
    """`refusals` maps a recipient to the server's answer. Other options are aiosmtpd's."""

    def __init__(self, **options):
        self.port, self.options = free_port(), options
        self.received, self.refusals = [], {}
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

    async def handle_RCPT(self, _server, _session, envelope, address, _options):  # noqa: N802
        if address not in self.refusals:
            envelope.rcpt_tos.append(address)
        return self.refusals.get(address, "250 OK")

    async def handle_DATA(self, _server, _session, envelope):  # noqa: N802
        message = message_from_bytes(envelope.content, policy=policy.default)
        self.received += [Received(to, message) for to in envelope.rcpt_tos]
        return "250 OK"
