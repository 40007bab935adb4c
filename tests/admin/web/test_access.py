"""These walk the URL map, so a new page is covered unasked."""

import re
import socket
from fnmatch import fnmatch
from html import unescape
from urllib.parse import urljoin

import pytest

from tests.admin.web import targets
from tests.admin.web.targets import SECRET
from tests.support.admin import appoint, sign_in_as

OPEN = {f"sign_in.{name}" for name in ("metadata", "begin", "consume", "finish", "sign_out", "sign_out_again")}
FOR_THE_INVITED = {"administrators.joining.offer", "administrators.joining.accept"}
FOR_THE_HELP_DESK = (
    "start.*",
    "listing.index",
    "listing.bulk.*",
    "listing.runs.*",
    "people.*",
    "links.*",
    "letters.*",
    "mail.*",
    "diagnosis.*",
    "proofing.form",
    "cohorts.index",
    "cohorts.show",
)
FOR_OPERATORS_ALONE = (
    "federation.*",
    "incidents.*",
    "transfer.*",
    "directories.edit.*",
    "organisations.profile.*",
    "organisations.status.*",
    "administrators.mapping.*",
)
FORM = {"username": "new", "name": "New", "surname": "New", "affiliations": "affiliate", "version": "1"}
SESSION_TABLES = {"sessions", "admin_sessions"}


@pytest.fixture
def every_route(site):
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        yield targets.every_route(site, targets.arrange(site, unanswered.getsockname()[1]))


@pytest.fixture
def routes(every_route):
    assert {route.endpoint for route in every_route} > OPEN | FOR_THE_INVITED
    return [route for route in every_route if route.endpoint not in OPEN | FOR_THE_INVITED]


def token_of(site, visitor):
    return visitor.get(f"{site.url}/admin").soup.select_one("[name=csrf_token]")["value"]


def walk(site, visitor, routes, token=None):
    form = FORM | {"csrf_token": token or token_of(site, visitor), "org": "museum", "role": "helpdesk"}
    return {
        route: visitor.http.request(
            route.method, site.url + route.path, data=form if route.method == "POST" else None, allow_redirects=False
        )
        for route in routes
    }


def walk_in_vain(site, visitor, routes, token=None):
    """Nothing of the museum is shown, and nothing is changed. Returns each route's status."""
    token = token or token_of(site, visitor)
    before = site.stored()
    answers = walk(site, visitor, routes, token)
    assert {table for table, rows in site.stored().items() if rows != before[table]} <= SESSION_TABLES
    assert [route for route, answer in answers.items() if SECRET in answer.text] == []
    return {route: answer.status_code for route, answer in answers.items()}


def among(route, patterns):
    return any(fnmatch(route.endpoint, pattern) for pattern in patterns)


def test_the_operator_reaches_every_page_so_the_walks_aim_at_real_things(site, routes, operator):
    answers = walk(site, operator, [route for route in routes if route.method == "GET"])
    assert {route: a.status_code for route, a in answers.items() if a.status_code not in (200, 303, 409)} == {}
    assert sum(SECRET in answer.text for answer in answers.values()) > len(answers) / 2


def test_nobody_who_is_signed_out_gets_anything(site, routes, manager):
    token = token_of(site, manager)
    manager.get(f"{site.url}/admin").submit("Sign out")
    statuses = walk_in_vain(site, manager, routes, token)
    assert {(route.method, status) for route, status in statuses.items()} == {("GET", 303), ("POST", 403)}


def test_nobody_without_a_role_gets_anything(site, routes):
    site.person("anna", "museum")
    assert set(walk_in_vain(site, sign_in_as(site, "anna"), routes).values()) == {403}


@pytest.mark.parametrize("role", ["manager", "helpdesk"])
def test_another_organisation_is_out_of_reach(site, routes, role):
    appoint(site, "mara", role)
    stranger = sign_in_as(site, "mara")
    for route, status in walk_in_vain(site, stranger, routes).items():
        if among(route, FOR_OPERATORS_ALONE) or (role == "helpdesk" and not among(route, FOR_THE_HELP_DESK)):
            assert status in (403, 404), route
        elif route.names_something:
            assert status == 404, route
        elif status == 303 and among(route, ["listing.*"]):
            # A filter that cannot be read leads back to the list, which says so.
            form = {"csrf_token": token_of(site, stranger)}
            back = stranger.http.request(route.method, site.url + route.path, data=form)
            assert "error-summary" in back.text and SECRET not in back.text, route
        else:
            assert status in (200, 403, 404), route
    for route in routes:
        if route.method == "GET" and not route.names_something:
            for query in ("", "?q=titkos", "?q=hidden"):
                assert SECRET not in stranger.http.get(site.url + route.path.partition("?")[0] + query).text, route


def test_the_help_desk_only_looks_and_helps_people_in(site, routes):
    appoint(site, "hedi", "helpdesk", "museum")
    desk = sign_in_as(site, "hedi")
    closed = [route for route in routes if not among(route, FOR_THE_HELP_DESK)]
    assert {route: status for route, status in walk_in_vain(site, desk, closed).items() if status != 403} == {}
    answers = walk(site, desk, [route for route in routes if route not in closed])
    assert [route for route, answer in answers.items() if answer.status_code not in (200, 303, 409)] == []


def test_the_help_desk_sees_no_link_for_an_account_in_use(site, mail_server):
    appoint(site, "hedi", "helpdesk")
    site.person("anna")
    desk = sign_in_as(site, "hedi")
    for path in ("new-link", "letter"):
        refused = desk.post(f"{site.url}/admin/people/anna/{path}", {"csrf_token": token_of(site, desk)})
        assert refused.status in (403, 409)
    assert site.rows("links") == []
    sent = desk.post(f"{site.url}/admin/people/anna/mail-link", {"csrf_token": token_of(site, desk)})
    (mail,) = mail_server.collect(site.runtime)
    assert mail.to == "anna@example.org"
    assert "/reset/" in mail.link
    assert "/reset/" not in sent.text


def test_a_manager_does_all_but_the_operators_part(site, routes):
    appoint(site, "mara", "manager", "museum")
    manager = sign_in_as(site, "mara")
    closed = [route for route in routes if among(route, FOR_OPERATORS_ALONE)]
    assert {route: status for route, status in walk_in_vain(site, manager, closed).items() if status != 403} == {}
    answers = walk(site, manager, [route for route in routes if route not in closed and route.method == "GET"])
    assert [route for route, answer in answers.items() if answer.status_code not in (200, 303, 409)] == []


def test_a_manager_cannot_change_an_operator_or_see_a_link_for_one(site, routes, vho):
    appoint(site, "mara", "manager", "museum")
    vho("admin", "grant", "hidden", "--role", "operator")
    manager = sign_in_as(site, "mara")
    personal = [route for route in routes if "/hidden/" in route.path and route.method == "POST"]
    before = {table: site.rows(table) for table in ("people", "links", "roles")}
    answers = walk(site, manager, personal)
    assert {table: site.rows(table) for table in before} == before
    harmless = ("diagnosis.*", "groups.*", "links.mail", "account_requests.*")
    assert [route for route, a in answers.items() if a.status_code != 403 and not among(route, harmless)] == []


def test_every_post_but_the_consumer_needs_this_browsers_token(site, every_route, operator):
    foreign = token_of(site, sign_in_as(site, "olga"))
    before = site.rows("audit")
    for route in every_route:
        if route.method == "POST" and route.endpoint != "sign_in.consume":
            for token in (None, foreign):
                answer = operator.http.post(site.url + route.path, FORM | {"csrf_token": token})
                assert "The form could not be accepted" in answer.text, route
            way_on = re.search(r'class="button" href="([^"]+)"', answer.text)[1]
            assert operator.http.get(urljoin(site.url, unescape(way_on))).status_code != 405, route
    assert site.rows("audit") == before
