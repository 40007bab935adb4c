"""The SMTP connection. The server's certificate is verified, and there is no fallback to plain text."""

import smtplib
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from urllib.parse import urlsplit

from vho.core import tls
from vho.core.runtime import Runtime
from vho.operations.mail import oauth


@contextmanager
def connect(runtime: Runtime) -> Iterator[smtplib.SMTP]:
    mail = runtime.settings.mail
    context = tls.client_context(ca_file=runtime.home / mail.ca_file if mail.ca_file else None)
    where = (mail.host or "", mail.port, urlsplit(runtime.settings.base_url).hostname)
    timeout = mail.timeout.total_seconds()
    is_tls = mail.security == "tls"
    server = smtplib.SMTP_SSL(*where, timeout=timeout, context=context) if is_tls else smtplib.SMTP(*where, timeout)
    with closing(server):
        if mail.security == "starttls":
            server.starttls(context=context)
        if mail.oauth_token_url:
            oauth.log_in(server, mail)
        elif mail.username and mail.password:
            server.login(mail.username, mail.password.get_secret_value())
        yield server
        with suppress(OSError):
            server.quit()
