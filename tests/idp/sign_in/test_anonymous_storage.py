"""What someone who has not signed in can make us store."""

import re
from base64 import b64encode
from random import Random
from urllib.parse import urlencode

import pytest

from tests.support.saml import redirect_query
from tests.support.site import PASSWORD
from vho.saml import constants

MOST_BYTES = 8000
WIDE = "\U0001d11e"
FILLINGS = ["x", "\x01", '"', "\\", WIDE]


def size(row):
    return sum(len(value if isinstance(value, bytes) else str(value).encode()) for value in row if value is not None)


def send(site, visitor, method, url, **options):
    """One request, which must obey the limit. Returns its answer, and the bytes of the rows that it made or changed."""
    before = site.stored()
    answer = visitor.http.request(method, url, allow_redirects=False, **options)
    stored = sum(size(row) for table, rows in site.stored().items() for row in rows if row not in before[table])
    assert stored <= MOST_BYTES, (method, url[:100])
    return answer, stored


def by_redirect(site, wiki, state, **options):
    return send(site, site.visitor(), "GET", f"{site.url}/saml/sso?{redirect_query(wiki.request(**options), state)}")


def by_post(site, wiki, state, **options):
    form = {"SAMLRequest": b64encode(wiki.request(**options).encode()), "RelayState": state}
    return send(site, site.visitor(), "POST", f"{site.url}/saml/sso", data=form)


def by_link(site, wiki, state):
    query = urlencode({"providerId": wiki.entity_id, "target": state})
    return send(site, site.visitor(), "GET", f"{site.url}/saml/unsolicited?{query}")


def contexts(*classes):
    listed = "".join(f"<saml:AuthnContextClassRef>{one}</saml:AuthnContextClassRef>" for one in classes)
    return f"<samlp:RequestedAuthnContext>{listed}</samlp:RequestedAuthnContext>"


@pytest.mark.parametrize("ask", [by_redirect, by_post, by_link])
def test_a_relay_state_is_kept_within_the_limit_or_refused_by_name(site, wiki, ask):
    for state in "x" * 4096, WIDE * 1024, '{"a":"b"},' * 409:
        answer, stored = ask(site, wiki, state)
        assert (answer.status_code, stored > 4090) == (303, True)
    for state in "\x01" * 4096, '"' * 4096:
        answer, stored = ask(site, wiki, state)
        assert (answer.status_code, stored) == (413, 0)
        assert "Shorten its RelayState" in answer.text


def test_the_largest_request_that_is_accepted_fits(site, wiki):
    def ask(length):
        inner = f"<saml:Subject><saml:NameID>{'x' * length}</saml:NameID></saml:Subject>{contexts(constants.PASSWORD)}"
        return by_redirect(site, wiki, "x" * 4096, id=WIDE * 256, inner=inner)

    refused, stored = ask(8000)
    assert (refused.status_code, stored) == (413, 0)
    needed, most = (int(number.replace(",", "")) for number in re.findall(r"\b\d+,\d{3}\b", refused.text)[:2])
    longest = 8000 - (needed - most)
    assert (ask(longest)[0].status_code, ask(longest + 1)[0].status_code) == (303, 413)
    assert by_redirect(site, wiki, None, inner=contexts(*"x" * 4000))[1] == 0


@pytest.mark.settings(limits={"relay_state_size": "16 KiB"})
def test_an_operator_can_still_allow_a_longer_relay_state(site, regular, wiki):
    assert wiki.ask(regular, relay_state="x" * 2**14, post=True).form_fields["RelayState"] == "x" * 2**14


def test_a_refusal_that_waits_as_an_artifact_fits(site):
    wiki = site.service(consumers=[(constants.HTTP_ARTIFACT, "https://wiki.example.org/sp/artifact")])
    answer, stored = by_redirect(site, wiki, "x" * 4096, id='"' * 256, IsPassive=True)
    assert "SAMLart=" in answer.headers["Location"] and stored


@pytest.mark.parametrize("binding", [constants.HTTP_POST, constants.HTTP_ARTIFACT])
@pytest.mark.parametrize("length", [250, 500, 1365])
def test_giving_up_fits_with_the_answer_that_is_kept_for_a_double_tap(site, binding, length):
    wiki, chance = site.service(consumers=[(binding, "https://wiki.example.org/sp/acs")]), Random(length)
    incompressible = "".join(chr(chance.randrange(0x4E00, 0x9FFF)) for _character in range(length))
    form = wiki.ask(site.visitor(), relay_state=incompressible, id=incompressible[:256])
    answer, _stored = send(site, form.visitor, "POST", form.url, data=form.form_fields | {"cancel": "yes"})
    assert answer.status_code == (200 if binding == constants.HTTP_POST else 303)


def test_no_address_stores_more_whatever_its_query_and_headers(site):
    words = ("next", "sign_in", "entityID", "lang", "service", "providerId", "SAMLRequest", "RelayState", "code")
    query = urlencode(dict.fromkeys(words, WIDE * 3000) | {"next": "/admin?" + "x" * 2000})
    headers = dict.fromkeys(("User-Agent", "Referer", "Accept-Language"), "x" * 9000)
    paths = {re.sub("<.*?>", "1" * 4000, rule.rule) for rule in site.apps[0].url_map.iter_rules()}
    asked = [f"{path}?{query}" for path in (*paths, "/admin", "/admin/login")]
    asked += [f"/admin/login?next=/admin%3F{'x' * length}" for length in (2000, 9000)]
    stored = [send(site, site.visitor(), "GET", site.url + path, headers=headers)[1] for path in asked]
    assert stored[-2] > 2000 and any(stored[:-2])


@pytest.mark.parametrize("path", ["/account", "/forgot", "/letter"])
def test_no_form_stores_more_whatever_is_typed(site, mail_server, path):
    for filling in FILLINGS:
        form = site.visitor().get(site.url + path)
        typed = {one["name"]: filling * 9000 for one in form.soup.select("form input:not([type=hidden])")}
        assert typed
        answer, _stored = send(site, form.visitor, "POST", form.url, data=form.form_fields | typed)
        assert answer.status_code == 200


@pytest.mark.postgres
@pytest.mark.parametrize(
    ("path", "typed"),
    [
        ("/account", lambda number: {"username": "anna", "password": PASSWORD if number >= 5 else f"guess {number}"}),
        ("/forgot", lambda number: {"mail": f"nobody{number}@example.org"}),
        ("/letter", lambda number: {"code": f"{number:012}"}),
    ],
    ids=["password", "recovery", "letter"],
)
@pytest.mark.settings(limits={"failures_per_address": 5})
def test_a_refused_attempt_changes_nothing_in_the_database(site, guest, mail_server, clock, path, typed):
    forms = [guest.get(site.url + path) for _attempt in range(8)]
    assert {forms[number].submit(**typed(number)).status for number in range(5)} == {200}
    before = site.stored()
    for number in range(5, 8):
        clock.advance(seconds=5)
        assert forms[number].submit(**typed(number)).status == 429
    assert site.stored() == before
