"""These walk the URL map, so a new page is covered unasked."""

import pytest

import admin.web
from tests.support.admin import appoint, sign_in_as

OPEN = {f"sign_in.{name}" for name in ("metadata", "begin", "consume", "finish", "sign_out", "sign_out_again")}
FORM = {"username": "new", "surname": "New", "affiliations": "affiliate", "version": "1"}


@pytest.fixture
def routes(site):
    """Every route and method, aimed at a person of the organisation `museum`."""
    site.person("hidden", "museum", surname="Titkos", password=None)
    app = admin.web.build(site.runtime)
    urls = app.url_map.bind("")
    found = [
        (rule.endpoint, method, urls.build(rule.endpoint, dict.fromkeys(rule.arguments, "hidden") | {"org": "museum"}))
        for rule in app.url_map.iter_rules()
        for method in sorted(rule.methods - {"OPTIONS"})
    ]
    assert {endpoint for endpoint, _method, _path in found} > OPEN
    return found


def token_of(site, visitor):
    return visitor.get(f"{site.url}/admin").soup.select_one("[name=csrf_token]")["value"]


def walk(site, visitor, routes, token):
    """The status of each closed route, by endpoint and method."""
    statuses = {}
    for endpoint, method, path in routes:
        if endpoint not in OPEN:
            data = FORM | {"csrf_token": token} if method == "POST" else None
            response = visitor.http.request(method, site.url + path, data=data, allow_redirects=False, stream=True)
            assert response.ok or method == "HEAD" or "Titkos" not in response.text
            statuses[endpoint, method] = response.status_code
    return statuses


def test_nobody_who_is_signed_out_gets_anything(site, routes, manager, audited):
    token = token_of(site, manager)
    manager.get(f"{site.url}/admin").submit("Sign out")
    before = audited()
    statuses = walk(site, manager, routes, token)
    assert {(method, status) for (_, method), status in statuses.items()} == {
        ("GET", 303),
        ("HEAD", 303),
        ("POST", 403),
    }
    assert audited() == before


def test_nobody_without_a_role_gets_anything(site, routes, audited):
    site.person("anna", "museum")
    guest = sign_in_as(site, "anna")
    before = audited()
    assert set(walk(site, guest, routes, token_of(site, guest)).values()) == {403}
    assert audited() == before


@pytest.mark.parametrize("role", ["manager", "helpdesk"])
def test_another_organisation_looks_like_nothing(site, routes, audited, role):
    appoint(site, "mara", role)
    stranger = sign_in_as(site, "mara")
    before = audited()
    assert set(walk(site, stranger, routes, token_of(site, stranger)).values()) == {404}
    assert audited() == before
    for query in ("", "?q=titkos"):
        assert "Titkos" not in stranger.get(f"{site.url}/admin{query}").text


def test_the_help_desk_only_looks_and_makes_activation_links(site, routes):
    appoint(site, "hedi", "helpdesk", "museum")
    desk = sign_in_as(site, "hedi")
    statuses = walk(site, desk, routes, token_of(site, desk))
    allowed = {endpoint for (endpoint, _), status in statuses.items() if status != 403}
    assert allowed == {"people.index", "people.person", "links.confirm", "links.issue", "links.show"}
    page = desk.get(f"{site.url}/admin/people/hidden")
    assert [action.text for action in page.soup.select(".actions a")] == ["New activation link"]
    assert "/activate/" in page.follow("New activation link").submit("Make the link").words

    site.person("anna", "museum")
    assert not desk.get(f"{site.url}/admin/people/anna").soup.select(".actions a")
    assert desk.post(f"{site.url}/admin/people/anna/new-link", {"csrf_token": token_of(site, desk)}).status == 403


def test_a_manager_cannot_touch_an_operator(site, routes, vho, audited):
    appoint(site, "mara", "manager", "museum")
    vho("admin", "grant", "hidden", "--role", "operator")
    manager = sign_in_as(site, "mara")
    before = audited()
    personal = [route for route in routes if "/hidden/" in route[2]]
    assert set(walk(site, manager, personal, token_of(site, manager)).values()) == {403}
    assert audited() == before


def test_every_post_but_the_consumer_needs_this_browsers_token(site, routes, operator, audited):
    foreign = token_of(site, sign_in_as(site, "olga"))
    before = audited()
    for endpoint, method, path in routes:
        if method == "POST" and endpoint != "sign_in.consume":
            for token in (None, foreign):
                page = operator.post(site.url + path, FORM | {"csrf_token": token})
                assert page.heading == "The form could not be accepted", endpoint
            assert page.follow("Open the page again").status == 200
    assert audited() == before
