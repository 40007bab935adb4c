from base64 import b64decode, b64encode
from dataclasses import replace

import pytest
from sqlalchemy import func, select, update

from tests.support.admin import answer_for, appoint, heading, sign_in_as
from tests.support.site import go_through, in_days
from vho.core.actors import NOBODY
from vho.models.admin_sessions import AdminSessionRow, AdminSignInRow
from vho.models.people import Person
from vho.operations.jobs import housekeeping
from vho.protocols.admin_auth import sessions, sign_ins


@pytest.fixture
def answer(site):
    appoint(site, "mara")
    return answer_for(site, site.visitor(), "mara")


def post(site, fields):
    """As from another site: with no cookie."""
    return site.visitor().post(f"{site.url}/admin/saml/acs", fields, allow_redirects=False)


def test_the_metadata_is_public(site):
    assert f'Location="{site.url}/admin/saml/acs"' in site.visitor().get(f"{site.url}/admin/saml/metadata").text


@pytest.mark.parametrize("path", ["/admin/people?q=p%C3%A9lda&status=active", "/admin/people/mara/edit"])
def test_the_wanted_page_is_kept(site, path):
    appoint(site, "mara")
    assert answer_for(site, site.visitor(), "mara", path).submit().url == site.url + path


@pytest.mark.parametrize(
    "wanted",
    ["https://example.net/admin", "//example.net", "/account", "/admin/../help", "/admin/%252e%252e/", "/admin%0a"],
)
def test_only_an_admin_page_can_be_wanted(site, wanted):
    appoint(site, "mara")
    assert answer_for(site, site.visitor(), "mara", f"/admin/login?next={wanted}").submit().url == f"{site.url}/admin"


def test_only_our_own_provider_can_be_named(site):
    login = f"{site.url}/admin/login?entityID="
    assert site.visitor().get(login + site.runtime.settings.idp_entity_id).heading == "Sign in"
    assert site.visitor().get(login + "https://idp.example.net").status == 400


@pytest.mark.postgres
def test_the_consumer_needs_no_cookie_and_a_response_and_its_ticket_work_once(site, answer):
    taken = post(site, answer.form_fields)
    assert "Set-Cookie" not in taken.headers
    assert post(site, answer.form_fields).status == 410
    ticket = site.url + taken.headers["Location"]
    assert answer.visitor.get(ticket).heading == "What needs doing"
    assert answer.visitor.get(ticket).status == 410


@pytest.mark.parametrize("has_begun_its_own", [False, True])
def test_a_response_signs_no_other_browser_in(site, answer, has_begun_its_own):
    other = site.visitor()
    if has_begun_its_own:
        other.get(f"{site.url}/admin")
    assert other.post(f"{site.url}/admin/saml/acs", answer.form_fields).status == 403
    assert heading(site, other) == "Sign in"


def test_a_changed_response_is_refused_and_spends_nothing(site, answer):
    xml = b64decode(answer.form_fields["SAMLResponse"])
    changed = xml.replace(b' Version="2.0"', b' Version="2.0" Consent="x"', 1)
    for fields in ({"SAMLResponse": b64encode(changed)}, {"SAMLResponse": "%"}, {}):
        assert post(site, fields).status == 400
    assert answer.submit().heading == "What needs doing"


def test_the_scope_must_match_too(site, answer):
    with site.runtime.writing() as work:
        work.execute(update(Person).values(scope="other.example.org"))
    assert answer.submit().status == 400


def test_an_old_ticket_is_refused(site, answer, clock):
    ticket = site.url + post(site, answer.form_fields).headers["Location"]
    clock.advance(minutes=2)
    assert answer.visitor.get(ticket).status == 410


def test_a_response_from_before_a_suspension_is_void(answer, vho):
    vho("user", "suspend", "mara")
    vho("user", "resume", "mara")
    assert answer.submit().status == 410


def test_two_tabs_both_sign_in(site, answer):
    second = answer_for(site, answer.visitor, "mara", "/admin/people/mara")
    assert (answer.submit().heading, second.submit().heading) == ("What needs doing", "Mara Admin")


def test_someone_with_no_role_can_change_account(site):
    site.person()
    appoint(site, "mara")
    page = answer_for(site, site.visitor(), "anna").submit()
    assert (page.status, page.heading) == (403, "These pages are for administrators")
    assert go_through(page.submit("switch"), "mara").submit().heading == "What needs doing"


def test_revocation_and_suspension_take_effect_at_the_next_request(site, manager, vho):
    vho("admin", "revoke", "mara", "--role", "manager", "--org", "uni")
    assert heading(site, manager) == "These pages are for administrators"
    vho("admin", "grant", "mara", "--role", "manager", "--org", "uni")
    assert heading(site, manager) == "What needs doing"
    vho("user", "suspend", "mara")
    assert heading(site, manager) == "Sign in"
    vho("user", "resume", "mara")
    assert heading(site, manager) == "Sign in"


@pytest.mark.settings(sessions={"admin_lifetime": "3d", "admin_idle": "3d"})
def test_expiry_takes_effect_at_the_next_request(site, clock):
    appoint(site, "mara", expires=str(in_days(site, 0)))
    manager = sign_in_as(site, "mara")
    clock.advance(hours=26)
    assert heading(site, manager) == "Sign in"


def test_an_idle_session_asks_for_the_password_though_the_sign_on_session_lives(site, manager, clock):
    clock.advance(minutes=30)
    assert manager.get(f"{site.url}/account").heading == "Your account"
    page = manager.get(f"{site.url}/admin")
    assert page.soup.select_one("input[name=password]")
    assert go_through(page, "mara").submit().heading == "What needs doing"


def test_dropping_the_admin_cookie_does_not_get_round_the_idle_limit(site, manager, clock):
    clock.advance(minutes=30)
    del manager.http.cookies["__Host-vho-admin"]
    page = manager.get(f"{site.url}/admin/people/mara").submit()
    assert page.soup.select_one("input[name=password]")
    assert go_through(page, "mara").submit().url == f"{site.url}/admin/people/mara"


def test_a_busy_session_ends_with_its_lifetime(site, manager, clock):
    for _ in range(19):
        clock.advance(minutes=24)
        assert heading(site, manager) == "What needs doing"
    clock.advance(minutes=24)
    assert heading(site, manager) == "Sign in"


def test_a_form_sent_too_late_says_that_nothing_was_saved(site, manager, clock, stored):
    anna = site.person()
    form = manager.get(f"{site.url}/admin/people/anna/edit")
    clock.advance(minutes=31)
    page = form.submit(surname="Late")
    assert (page.heading, page.response.history, stored("anna")) == ("Nothing was saved", [], anna)
    assert go_through(page.follow("Sign in again"), "mara").submit().url == form.url
    assert form.submit(surname="Late").heading == "Anna Late"


@pytest.mark.postgres
@pytest.mark.parametrize("where", ["/admin", "/account"])
def test_signing_out_in_either_place_ends_both_sessions_of_this_browser(site, manager, clock, audited, where):
    elsewhere, copy = sign_in_as(site, "mara"), site.visitor()
    for _ in range(4):
        clock.advance(minutes=20)
        assert heading(site, manager) == heading(site, elsewhere) == "What needs doing"
    copy.http.cookies.update(manager.http.cookies)
    assert manager.get(site.url + where).submit("Sign out").heading == "You are signed out"
    assert heading(site, copy) == copy.get(f"{site.url}/account").heading == "Sign in"
    assert heading(site, elsewhere) == "What needs doing"
    assert [row.event for row in audited()[-3:]] == ["admin.signed_in", "admin.signed_out", "session.signed_out"]


def test_signing_out_after_the_time_limit_still_ends_the_sign_on_session(site, manager, clock):
    page = manager.get(f"{site.url}/admin")
    clock.advance(minutes=40)
    assert page.submit("Sign out").heading == "You are signed out"


def test_housekeeping_removes_only_what_has_ended(site, manager, clock):
    def left():
        housekeeping.sweep(site.runtime)
        with site.runtime.reading() as work:
            return [
                work.execute(select(func.count()).select_from(t)).scalar() for t in (AdminSessionRow, AdminSignInRow)
            ]

    site.visitor().get(f"{site.url}/admin")
    assert left() == [1, 1]
    clock.advance(hours=17)
    assert left() == [0, 0]


def test_the_verb_itself_refuses_a_login_that_is_not_fresh(site):
    anna = site.person()
    who = sign_ins.Local(anna.id, site.service().sign_on(site.visitor()).session_index)
    login = sign_ins.AdminLogin(who=who, provider="", ends_at=None, wanted="/admin", is_mfa=False, is_fresh=False)
    with pytest.raises(sign_ins.UnknownSignIn):
        sessions.start(site.runtime, NOBODY, login, None)
    assert site.rows("admin_sessions") == []
    sessions.start(site.runtime, NOBODY, replace(login, is_fresh=True), None)
    assert len(site.rows("admin_sessions")) == 1
