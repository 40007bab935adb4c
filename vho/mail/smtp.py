"""The connection to the mail server. Its certificate is verified, and there is no falling back to plain text."""

import smtplib
import ssl
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

from vho.runtime import Runtime


@contextmanager
def connect(runtime: Runtime) -> Iterator[smtplib.SMTP]:
    mail = runtime.settings.mail
    context = ssl.create_default_context(cafile=mail.ca_file and runtime.home / mail.ca_file)
    where = (mail.host or "", mail.port, urlsplit(runtime.settings.base_url).hostname)
    timeout = mail.timeout.total_seconds()
    is_tls = mail.security == "tls"
    server = smtplib.SMTP_SSL(*where, timeout=timeout, context=context) if is_tls else smtplib.SMTP(*where, timeout)
    with closing(server):
        if mail.security == "starttls":
            server.starttls(context=context)
        if mail.username and mail.password:
            server.login(mail.username, mail.password.get_secret_value())
        yield server
        with suppress(OSError):
            server.quit()
