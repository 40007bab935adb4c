from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.feeds import publish
from tests.system.browser.guest import Guest
from vho.federation import sources
from vho.protocols.saml import own_entities


def test_the_operator_sees_the_drift_and_the_metadata_to_paste(new_page, site, usernames):
    username = appoint(site, next(usernames), "operator").username
    with site.runtime.reading() as work:
        provider, admin = own_entities.identity_provider_metadata(work), own_entities.admin_metadata(work)
    stale = provider.replace(b">vho.example.org<", b">&lt;b>old.example.org<").replace(b"/saml/slo", b"/old/slo")
    publish(site.runtime, stale, admin, name="registry")
    try:
        operator = Guest(page := new_page())
        operator.open(f"{site.url}/admin")
        operator.sign_in(username)
        page.get_by_role("link", name="Federation", exact=True).click()
        page.get_by_role("link", name="Our metadata").click()
        operator.sees("Our metadata")
        assert page.get_by_text("A scope is missing").is_visible()
        assert page.get_by_text("No differences in: registry").is_visible()
        assert page.get_by_text("<b>old.example.org").is_visible()
        page.locator("summary", has_text="Metadata to paste").first.click()
        assert page.get_by_role("textbox").first.input_value() == provider.decode()
        check(page, "own-metadata")
    finally:
        sources.remove(site.runtime, "registry")
