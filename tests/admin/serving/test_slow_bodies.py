from contextlib import ExitStack, closing
from http.client import HTTPConnection
from urllib.parse import urlsplit

from werkzeug import Request, Response
from werkzeug.test import Client

from admin.serving.lanes import SMALL_BODY_BYTES, Lanes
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
            begin("POST", "/saml/sso", b"a" * (SMALL_BODY_BYTES + 1), **{"Content-Length": "500000"})
        assert [answer("GET", "/saml/metadata") for _ in range(10)] == [200] * 10
        assert answer("POST", "/saml/sso", b"SAMLRequest=x") == usual == 400
        slow[0].send(b"x")
        assert slow[0].getresponse().status == usual
    assert "Python threads" not in served.log.read_text()


def test_a_body_of_any_size_arrives_whole_and_frees_its_lane():
    client = Client(Lanes(Request.application(lambda request: Response(request.get_data())), 1))
    for size in 0, 5, SMALL_BODY_BYTES - 1, SMALL_BODY_BYTES, SMALL_BODY_BYTES + 1, 3 * SMALL_BODY_BYTES:
        body = (bytes(range(251)) * 2000)[:size]
        assert client.post(data=body).data == body
