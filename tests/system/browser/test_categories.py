"""A student reads what an Erasmus service gets, after the operator has allowed the identifier and entered it."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.feeds import publish
from tests.support.saml import redirect_query, service_xml
from tests.support.site import Service
from vho.attributes import categories
from vho.attributes.agreed import Agreement
from vho.core.actors import COMMAND
from vho.people.organisations import custom_attributes
from vho.saml import constants

ERASMUS = "https://erasmus.example.org/sp"


def test_from_the_operators_switch_to_the_consent_page(guest, site, usernames):
    site.organisation("conservatory")
    xml = service_xml(ERASMUS, name="Mobility", categories=[categories.PERSONALIZED, categories.STUDENT])
    publish(site.runtime, xml, name="erasmus")
    olga = appoint(site, next(usernames), "operator", org="conservatory")
    terms = {
        "saml_name": "urn:example:term",
        "name_format": constants.URI_NAME_FORMAT,
        "organisations": ["conservatory"],
    }
    with site.runtime.writing(COMMAND) as work:
        custom_attributes.define(
            work, Agreement(name="term", service=ERASMUS, label="Term abroad", many=False, **terms)
        )
    page = guest.page

    guest.open(f"{site.url}/admin/organisations/conservatory/limits")
    guest.sign_in(olga.username)
    page.get_by_label("May issue European Student Identifiers").check()
    guest.press("Save")
    guest.open(f"{site.url}/admin/people/{olga.username}/edit")
    for section in ("Studies and teaching", "Agreed with single services"):
        page.get_by_text(section).click()
    guest.field("Student or staff identifier").fill("ABC123")
    guest.field("Term abroad").fill("Spring")
    check(page, "agreed-attribute", axe=False)
    guest.press("Save")

    guest.open(f"{site.url}/saml/sso?{redirect_query(Service(site, ERASMUS, None).request())}")
    for words in ("esi:vho.example.org:ABC123", "does not show your name", "belongs to one person", "Spring"):
        expect(page.locator("ul.release")).to_contain_text(words)
    check(page, "consent-bundle")
