import pytest

from tests.support.site import go_through


@pytest.mark.settings(language="hu")
def test_the_browser_is_asked_before_the_instance(site):
    for accepted, language in {
        "en-GB": "en",
        "de, en;q=0.5": "en",
        "en;q=0.2, HU": "hu",
        "de": "hu",
        "en;q=0": "hu",
    }.items():
        assert site.visitor(language=accepted).get(site.url).soup.html["lang"] == language


def test_a_choice_made_in_mid_sign_in_lasts_and_loses_nothing(site):
    site.person()
    wiki, guest = site.service(), site.visitor()
    last = go_through(wiki.ask(guest, relay_state="kept").follow("Magyar"))
    assert (last.soup.html["lang"], last.form_fields["RelayState"]) == ("hu", "kept")
    assert guest.get(f"{site.url}/help").soup.html["lang"] == "hu"
