"""The demo's mail server. It listens on loopback, delivers nowhere, and keeps what it gets for a page to show."""

import os
import socket
from collections.abc import Iterator
from contextlib import contextmanager
from email import message_from_bytes, policy
from email.message import EmailMessage
from pathlib import Path

from aiosmtpd.controller import Controller
from aiosmtpd.handlers import Mailbox

FOLDER = "mail"
MOST_SHOWN = 50


@contextmanager
def running(home: Path) -> Iterator[None]:
    """Sets the mail settings in the environment, so that the scheduler's process inherits them."""
    with socket.create_server(("127.0.0.1", 0)) as probe:
        port = probe.getsockname()[1]
    server = Controller(Mailbox(home / FOLDER), "127.0.0.1", port, server_hostname="localhost", ready_timeout=60)
    server.start()
    os.environ.update(VHO_MAIL__HOST="127.0.0.1", VHO_MAIL__PORT=str(port), VHO_MAIL__SECURITY="none")
    try:
        yield
    finally:
        server.stop()


def latest(home: Path) -> list[tuple[EmailMessage, list[str]]]:
    """The newest mails, each with its paragraphs up to the signature."""
    files = sorted((home / FOLDER / "new").iterdir(), key=lambda path: path.stat().st_mtime_ns, reverse=True)
    mails = (message_from_bytes(path.read_bytes(), policy=policy.default) for path in files[:MOST_SHOWN])
    texts = ((mail, mail.get_content().replace("\r\n", "\n")) for mail in mails)
    return [(mail, text.partition("\n-- ")[0].strip().split("\n\n")) for mail, text in texts]
