"""A login by XOAUTH2, against a token endpoint and a mail server on loopback."""

import json
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from threading import Thread
from urllib.parse import parse_qsl

import pytest
from aiosmtpd.smtp import AuthResult

from tests.support.mail import MailServer, invite, with_mail
from vho.core.errors import Refusal
from vho.operations.checks import upkeep
from vho.operations.mail import sending

pytestmark = pytest.mark.filterwarnings("ignore:Session.login_data", "ignore:Requiring AUTH while not requiring TLS")

TOKEN = "t" * 600
"""Too long for the line of a command, as Microsoft's are."""
GRANT = {
    "grant_type": "client_credentials",
    "client_id": "vho",
    "client_secret": "a&b=c",
    "scope": "https://outlook.office365.com/.default",
}


class TokenEndpoint(BaseHTTPRequestHandler):
    def do_POST(self):
        is_right = dict(parse_qsl(self.rfile.read(int(self.headers["Content-Length"])).decode())) == GRANT
        answer = {"access_token": TOKEN} if is_right else {"error_description": "The secret has expired.\r\nTrace"}
        body = json.dumps(answer).encode() if self.path == "/token" else b"<html>"
        self.wfile.write(b"HTTP/1.0 %d Done\r\n\r\n%b" % (200 if is_right else 401, body))


class Microsoft(MailServer):
    async def auth_XOAUTH2(self, server, arguments):  # noqa: N802
        assert arguments == ["XOAUTH2"]
        if await server.challenge_auth("") == f"user=vho@example.org\x01auth=Bearer {TOKEN}\x01\x01".encode():
            return AuthResult(success=True)
        await server.challenge_auth('{"status":"401"}')
        return AuthResult(success=False, handled=False)


@pytest.fixture
def token_url():
    with ThreadingHTTPServer(("127.0.0.1", 0), TokenEndpoint) as server:
        Thread(target=server.serve_forever, args=[0.01]).start()
        yield f"http://127.0.0.1:{server.server_port}/token"
        server.shutdown()


def login(url):
    return {
        "username": "vho@example.org",
        "oauth_token_url": url,
        "oauth_client_id": "vho",
        "oauth_client_secret": "a&b=c",
    }


def test_mail_waits_until_the_oauth_login_is_right(site, mail_server, token_url, clock):
    invite(site)
    with Microsoft(auth_required=True, auth_require_tls=False) as server:
        right = server.settings | login(token_url)
        for wrong, cause in (
            ({"oauth_client_secret": "old"}, "answered 401: The secret has expired"),
            ({"oauth_token_url": f"{token_url}/page"}, "no access token"),
            ({"username": "other@example.org"}, "allowed to send as other@example.org"),
        ):
            runtime = with_mail(site.runtime, **right | wrong)
            with pytest.raises(Refusal, match="mail waits"):
                sending.send_due(runtime)
            assert cause in next(iter(upkeep.mail(runtime))).what
            clock.advance(hours=1)
        assert len(server.collect(with_mail(site.runtime, **right))) == 1


@pytest.mark.parametrize(
    ("wrong", "fix"),
    [
        ({"oauth_token_url": "http://login.example.org/token"}, "https://"),
        ({"oauth_client_id": None}, "oauth_client_id"),
        ({"username": None}, "set username"),
        ({"password": "secret"}, "no password"),
    ],
)
def test_half_a_login_is_refused_in_the_settings(runtime, wrong, fix):
    with pytest.raises(Refusal, match=fix):
        with_mail(runtime, host="smtp.example.org", **login("https://login.example.org/token") | wrong)
