"""No bytes in any field, path, query or header make a page fail."""

import re
from urllib.parse import quote

import pytest
from werkzeug.test import Client

from tests.support.site import PASSWORD

ODD = [
    b"",
    b"\0",
    b"a\0b",
    b"\xff\xfe",
    b"\xed\xa0\x80",
    b"\r\n",
    b"'\"<%_\\{}",
    "İ²\u202e\uffff😀".encode(),
    b"9" * 5000,
]


def raw(visitor, method, url, **options):
    """Past the proofreader, which would take long over so many pages."""
    return visitor.http.request(method, url, allow_redirects=False, **options)


@pytest.mark.postgres
def test_odd_bytes_in_any_field_of_any_form(site, guest, wiki, clock):
    site.person("bela", terms=False)
    site.person("cili", password=None)
    site.person("dora")
    forms = [
        wiki.ask(site.visitor()),
        wiki.ask(guest).submit(username="anna", password=PASSWORD),
        wiki.ask(site.visitor()).submit(username="bela", password=PASSWORD),
        site.visitor().get(site.link("cili")),
        site.visitor().get(site.link("dora")),
    ]
    for form in forms:
        for name in {*form.form_fields, "password"}:
            for odd in ODD:
                fields = form.form_fields | {"accept": "yes", name: odd}
                answer = raw(form.visitor, "POST", form.url, data=fields)
                assert answer.status_code in (200, 303, 400, 429), (form.heading, name, odd)
                assert "\0" not in answer.text, (form.heading, name, odd)


@pytest.mark.postgres
def test_odd_bytes_in_any_path_or_query_change_nothing(site, guest):
    before = site.stored()
    paths = [rule.rule for rule in site.apps[0].url_map.iter_rules() if rule.arguments]
    paths += ["/<any>", "/help?lang=<any>&<any>", "/saml/sso?SAMLRequest=<any>", "/saml/sso?RelayState=<any>"]
    for path in paths:
        for odd in ODD:
            url = site.url + re.sub("<.*?>", quote(odd, safe=""), path)
            answer = raw(guest, "GET", url)
            if path.startswith("/saml/slo/") and answer.is_redirect:  # An unknown ticket leads to our own page.
                assert answer.headers["Location"].removeprefix(site.url) == "/account/sign-out", url
            else:
                assert answer.status_code in (200, 400, 404, 410, 413), url
            assert "\0" not in answer.text, url
    for odd in ODD:
        assert raw(guest, "POST", f"{site.url}/saml/sso", data={"SAMLRequest": odd}).status_code == 400
        for kind in "application/x-www-form-urlencoded", "multipart/form-data; boundary=x", "application/json":
            answer = raw(guest, "POST", f"{site.url}/saml/sso", data=odd, headers={"Content-Type": kind})
            assert answer.status_code == 400
    assert site.stored() == before


@pytest.mark.postgres
def test_odd_bytes_in_any_header_or_cookie(site, guest):
    form, client = guest.get(f"{site.url}/account"), Client(site.application, use_cookies=False)
    own = "; ".join(f"{name}={value}" for name, value in guest.http.cookies.items())
    fields = form.form_fields | {"username": "anna", "password": PASSWORD}
    for odd in (text.decode("latin-1") for text in ODD):
        cookies = "; ".join(f"__Host-vho-{name}={odd}" for name in ("session", "browser", "language"))
        environ = {f"HTTP_{name}": odd for name in ("ACCEPT_LANGUAGE", "X_FORWARDED_FOR", "HOST", "REFERER")}
        environ |= {"HTTP_COOKIE": f"{own}; {cookies}", "REMOTE_ADDR": "127.0.0.1"}
        assert client.post(form.url, data=fields, environ_overrides=environ).status_code == 303, odd
        assert client.get("/help", environ_overrides=environ | {"QUERY_STRING": odd}).status_code == 200, odd
