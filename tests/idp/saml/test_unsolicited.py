"""A sign-on that starts from a link to us."""

from urllib.parse import urlencode

import pytest

from tests.support.schemas import validate
from tests.support.site import go_through
from vho.saml import constants

WIKI = "https://wiki.example.org/sp"
TARGET = "https://wiki.example.org/lap?a=1&b=ő +"


def open_link(site, visitor, path="/saml/unsolicited", **parameters):
    return visitor.get(f"{site.url}{path}?{urlencode(parameters)}")


def test_old_bookmarks_of_both_kinds_get_a_response_that_answers_no_request(site, guest, clock):
    wiki = site.service(consumers=[f"{WIKI}/acs", f"{WIKI}/second"])
    page = open_link(site, guest, providerId=WIKI)
    assert "Wiki" in page.words
    page = go_through(page)
    assert (page.soup.form["action"], list(page.form_fields)) == (f"{WIKI}/acs", ["SAMLResponse"])

    shibboleth = {"providerId": WIKI, "shire": f"{WIKI}/second", "target": TARGET, "time": int(clock.now.timestamp())}
    simple = {"spentityid": WIKI, "ConsumerURL": f"{WIKI}/second", "RelayState": TARGET}
    for path, parameters in [
        ("/idp/profile/SAML2/Unsolicited/SSO", shibboleth),
        ("/profile/SAML2/Unsolicited/SSO", shibboleth),
        ("/simplesaml/saml2/idp/SSOService.php", simple),
        ("/saml2/idp/SSOService.php", shibboleth),
        ("/simplesaml/module.php/saml/idp/singleSignOnService", simple),
        ("/module.php/saml/idp/singleSignOnService", simple),
    ]:
        page = open_link(site, guest, path, **parameters)
        received = wiki.receive(page)
        assert (page.soup.form["action"], page.form_fields["RelayState"]) == (f"{WIKI}/second", TARGET)
        assert received.attributes["eduPersonPrincipalName"] == ["anna@vho.example.org"]
        assert not received.response.xpath("//@InResponseTo") + received.assertion.xpath("//@InResponseTo")
    validate(received.response)
    transient = open_link(site, guest, spentityid=WIKI, NameIDFormat=constants.TRANSIENT)
    assert wiki.receive(transient).name_id_format == constants.TRANSIENT


def test_a_faulty_link_names_its_cause_and_sends_and_stores_nothing(site, regular):
    before, named = site.stored(), urlencode({"providerId": WIKI})
    for query, status, cause in [
        ("", 400, "needs a providerId"),
        ("providerId=https://other.example.org/sp", 400, "We do not know this service"),
        (f"{named}&shire=https://other.example.org/acs", 400, "does not list the consumer"),
        (f"{named}&spentityid=https://other.example.org/sp", 400, "more than one"),
        (f"{named}&time=1500000000", 400, "out of date"),
        (f"{named}&time=99999999999", 400, "out of date"),
        (f"{named}&time={'9' * 5000}", 400, "printable"),
        (f"{named}&time=noon", 400, "seconds since 1970"),
        (f"{named}&shire=%00", 400, "printable"),
        (f"{named}&NameIDFormat=%EF%BF%BF", 400, "printable"),
        (f"{named}%ff", 400, "printable"),
        (f"{named}&target=%ff", 400, "not UTF-8"),
        (f"{named}&target={'a' * 5000}", 413, "longer than"),
        (f"providerId={site.url}/admin/saml/metadata", 403, "admin interface"),
    ]:
        page = regular.get(f"{site.url}/saml/unsolicited?{query}")
        assert (page.status, cause in page.words, "SAMLResponse" in page.text) == (status, True, False), query
    regular.http.head(f"{site.url}/saml/unsolicited?{named}")
    assert site.stored() == before


@pytest.mark.settings(saml={"unsolicited_despite_signing": ["https://shop.example.org/sp"]})
def test_a_service_that_signs_its_requests_is_opened_only_with_the_operators_leave(site, guest):
    site.service(signs_requests=True)
    shop = site.service("shop", signs_requests=True)
    page = open_link(site, guest, providerId=WIKI)
    assert (page.status, page.heading) == (403, "Start at the service itself")
    assert page.soup.select_one("main a.button")["href"] == "https://wiki.example.org/"
    assert shop.receive(go_through(open_link(site, guest, providerId=shop.entity_id))).name_id
    assert shop.ask(guest).status == 400


@pytest.mark.settings(saml={"unsolicited": False})
def test_the_operator_can_turn_links_off(site, regular):
    assert open_link(site, regular, providerId=WIKI).status == 403
