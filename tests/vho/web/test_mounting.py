"""Where we are comes from the settings; who is calling, from our own proxies alone."""

from io import BytesIO
from urllib.parse import urljoin

import pytest
from werkzeug.test import Client

from tests.support.site import PASSWORD


def test_a_forged_host_appears_nowhere(site):
    forged = dict.fromkeys(("Host", "X-Forwarded-Host", "X-Forwarded-Prefix"), "forged.example.net")
    client = Client(site.application)
    for method, path in [("GET", p) for p in ("/", "/account", "/saml//metadata", "/saml/metadata")] + [
        ("POST", "/reset/x")
    ]:
        answer = client.open(path, method=method, headers=forged)
        assert "forged" not in answer.text + str(answer.headers)
        assert "http://" not in answer.headers.get("Location", "")


@pytest.mark.parametrize(
    ("peer", "forwarded", "recorded"),
    [
        ("192.0.2.1", "203.0.113.9", "192.0.2.1"),
        ("127.0.0.1", "203.0.113.9, 192.0.2.1", "192.0.2.1"),
        ("::ffff:127.0.0.1", "2001:DB8::1, ::1", "2001:db8::1"),
        ("127.0.0.1", "203.0.113.9, unknown", "127.0.0.1"),
        ("127.0.0.1", "203.0.113.9, 192.0.2.1:51234", "192.0.2.1"),
        ("127.0.0.1", "[2001:db8::1]:51234", "2001:db8::1"),
    ],
)
def test_the_callers_address_is_the_first_that_is_not_our_proxy(site, peer, forwarded, recorded):
    visitor = site.visitor(address=peer)
    visitor.http.headers["X-Forwarded-For"] = forwarded
    visitor.get(f"{site.url}/account").submit(username="nobody", password=PASSWORD)
    assert site.rows("audit")[-1].address == recorded


@pytest.mark.settings(base_url="https://example.org/guests/vho")
def test_everything_stays_under_a_base_url_with_a_path(site):
    site.person()
    guest = site.visitor()  # It can reach nothing outside the base URL.
    assert site.service().sign_on(guest, post=True, signed=True).status == ["Success"]
    for path in "", "/account", "/nowhere":
        page = guest.get(site.url + path)
        addresses = [
            tag.get(name) for tag in page.soup.find_all() for name in ("href", "src", "action") if tag.get(name)
        ]
        assert all(address.startswith((site.url, "/guests/vho/", "?", "#", "mailto:")) for address in addresses)
    assert guest.get(urljoin(page.url, page.soup.select_one("link[rel=stylesheet]")["href"])).status == 200
    assert guest.get(site.link()).heading == "Choose a new password"
    stripped_by_the_proxy = Client(site.application).get("/account")
    assert stripped_by_the_proxy.location.startswith("/guests/vho/sign-in/")


def test_only_an_admin_address_leads_back_to_the_admin_pages(site):
    for path, start in {"/administrivia": "/", "/admin/nowhere": "/admin"}.items():
        assert site.visitor().get(site.url + path).soup.select_one("main a.button")["href"] == start


def test_the_body_of_a_get_is_never_read(site):
    body, kind = BytesIO(b"accept=yes"), "application/x-www-form-urlencoded"
    Client(site.application).get("/sign-in/unknown?form_key=0.a", input_stream=body, content_type=kind)
    assert body.tell() == 0
