"""Choosing where to sign in."""

from urllib.parse import parse_qs, urljoin, urlsplit

import pytest

from tests.support.admin import appoint
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.metadata import category, display_name, entity, idp_role
from tests.support.site import go_through
from vho.federation.rows import HIDE_FROM_DISCOVERY

CHOOSE, OURS = "Choose your institution", "Sign in with an account of this service"
CENTRAL = "https://ds.example.org/ds?federation=x"


def provider(name, entity_id, *before, **options):
    return entity(*before, idp_role(display_name(name)), entity_id=entity_id, **options)


def offered(page, part="found"):
    return [link.contents[0].strip() for link in page.soup.select(f"#{part} .options a")]


@pytest.mark.postgres
def test_only_current_visible_providers_of_real_sources_are_offered(site, clock):
    soon = f'validUntil="{clock().replace(tzinfo=None).isoformat()}Z"'
    publish(site.runtime, provider("Shadow", "urn:example:shadow"), name="tests", test_only=True)
    hidden = provider("Hidden", "urn:example:hidden", category(HIDE_FROM_DISCOVERY))
    ours = provider("Ours", site.runtime.settings.idp_entity_id)
    publish(site.runtime, hidden, ours, provider("Outranked", "urn:example:shadow"))
    assert site.visitor().get(f"{site.url}/admin").heading == "Sign in"

    names = ["Zala College", "Érd &lt;i>Institute", "Alma School"]
    listed = [provider(name, f"urn:example:{number}") for number, name in enumerate(names)]
    publish(site.runtime, hidden, ours, *listed, provider("Ending", "urn:example:ending", attributes=soon))
    clock.advance(minutes=10)
    page = site.visitor().get(f"{site.url}/admin")
    assert offered(page) == ["Alma School", "Érd <i>Institute", "Zala College"]
    assert offered(page.submit(q="INSTIT\x00 erd")) == ["Érd <i>Institute"]
    for nothing in ("hidden", "shadow", "%", "x" * 5000):
        assert "No institution matches" in page.submit(q=nothing).words
    direct = page.visitor.get(f"{site.url}/admin/login?entityID=urn:example:hidden", allow_redirects=False)
    assert direct.headers["Location"].startswith("https://idp.example.org/sso?")
    assert page.visitor.get(f"{site.url}/admin/login?entityID=%00").status == 400
    clock.advance(days=4)
    assert site.visitor().get(f"{site.url}/admin").heading == "Sign in"


def test_a_long_list_is_searched_and_cut_with_the_best_first(site):
    many = [provider(f"Academy of Smith {number}", f"urn:example:{number}") for number in range(300)]
    publish(site.runtime, *many, provider("The Mit School", "urn:example:the"), Home(site, name="Mit Tech").metadata())
    page = site.visitor().get(f"{site.url}/admin")
    assert (page.heading, offered(page)) == (CHOOSE, [])
    with site.statements() as statements:
        found = page.submit(q="mit")
    assert len(statements) <= 3
    assert (offered(found)[:2], len(offered(found))) == (["Mit Tech", "The Mit School"], 12)
    assert "Type more" in found.words
    assert offered(page.submit(q="rita@home.example.org")) == ["Mit Tech"]


def test_the_wanted_page_survives_the_choice_which_is_remembered(site):
    appoint(site, "mara")
    home, visitor = Home(site), site.visitor()
    publish(site.runtime, home.metadata())
    page = visitor.get(f"{site.url}/admin/people/mara").submit(q="home")
    link = urljoin(page.url, page.soup.select_one(".options a")["href"])
    answer = home.answer(home.request_in(visitor.get(link, allow_redirects=False)))
    landed = visitor.post(f"{site.url}/admin/saml/acs", answer)
    assert landed.url == f"{site.url}/admin/people/mara"
    again = landed.submit("switch")
    assert (offered(again, "recent"), offered(again)) == (["Home University"], [])

    assert go_through(page.follow(OURS), "mara").submit().heading == "Mara Admin"
    ours = site.runtime.settings.operator.service_name.en
    assert offered(visitor.get(f"{site.url}/admin/login"), "recent") == [ours]


@pytest.mark.settings(administrators={"discovery_url": CENTRAL})
def test_a_central_service_chooses_and_learns_nothing_of_the_wanted_page(site):
    appoint(site, "mara")
    home, visitor, login = Home(site), site.visitor(), f"{site.url}/admin/login"
    assert visitor.get(login).heading == "Sign in"
    publish(site.runtime, home.metadata())

    def hand_over():
        address = visitor.get(f"{login}?next=/admin/join/secret", allow_redirects=False).headers["Location"]
        assert address.startswith(f"{CENTRAL}&")
        return parse_qs(urlsplit(address).query)

    assert hand_over() == {"federation": ["x"], "entityID": [f"{site.url}/admin/saml/metadata"], "return": [login]}
    answer = home.answer(home.ask(visitor))
    assert "secret" not in str(site.rows("admin_sign_ins"))
    assert visitor.post(f"{site.url}/admin/saml/acs", answer).url == f"{site.url}/admin/join/secret"

    hand_over()
    with_no_choice = visitor.get(login)
    assert with_no_choice.soup.select_one("input[name=next]")["value"] == "/admin/join/secret"
    ours = site.visitor().get(f"{login}?choose=yes").follow(OURS)
    assert go_through(ours, "mara").submit().heading == "What needs doing"
