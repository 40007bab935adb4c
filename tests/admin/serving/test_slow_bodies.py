from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from tests.support.served import Served


def test_unfinished_bodies_hold_up_neither_pages_nor_forms(tmp_path):
    with Served(tmp_path) as served, ExitStack() as stack:

        def begin(method, path, body=None, **headers):
            connection = stack.enter_context(closing(HTTPConnection(urlsplit(served.base_url).netloc, timeout=20)))
            connection.request(method, path, body, {"Content-Type": "application/x-www-form-urlencoded", **headers})
            return connection

        def answer(*request):
            return begin(*request).getresponse().status

        usual = answer("POST", "/saml/sso", b"SAMLRequest=x")
        slow = [begin("POST", "/saml/sso", b"SAMLRequest=", **{"Content-Length": "13"}) for _ in range(24)]
        for _ in range(12):
            begin("POST", "/saml/sso", b"5\r\nab", **{"Transfer-Encoding": "chunked"})
            begin("POST", "/saml/sso", b"a" * 200_000, **{"Content-Length": "500000"})
        assert [answer("GET", "/saml/metadata") for _ in range(10)] == [200] * 10
        assert answer("POST", "/saml/sso", b"SAMLRequest=x") == usual == 400
        assert answer("POST", "/saml/sso", b"padding=" + b"a" * 400_000 + b"&SAMLRequest=x") == usual
        slow[0].send(b"x")
        assert slow[0].getresponse().status == usual
    assert "Python threads" not in served.log.read_text()
