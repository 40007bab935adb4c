from datetime import UTC, datetime

import pytest

from tests.support.site import PASSWORD, go_through


def account_page(site, visitor):
    return visitor.get(f"{site.url}/account")


def test_a_username_may_be_typed_loosely(site, guest):
    for typed in "Anna ", " ANNA", "anna@vho.example.org":
        assert account_page(site, site.visitor()).submit(username=typed, password=PASSWORD).heading == "Your account"
    assert account_page(site, guest).submit(username="anna@other.example.org", password=PASSWORD).errors


@pytest.mark.postgres
def test_suspension_ends_a_session_for_good(site, regular, wiki, vho):
    consent = site.service("library").ask(regular)
    vho("user", "suspend", "anna")
    assert consent.submit("accept").heading == account_page(site, regular).heading == "Sign in"
    assert "suspended" not in wiki.ask(regular).submit(username="anna", password="not the password").words
    assert go_through(wiki.ask(regular)).heading == "Your account is suspended"
    vho("user", "resume", "anna")
    assert wiki.ask(regular).heading == "Sign in"
    assert wiki.sign_on(regular).status == ["Success"]


@pytest.mark.parametrize(
    "midnight",
    [
        pytest.param(datetime(2031, 1, 15, 23, tzinfo=UTC), id="winter"),
        pytest.param(datetime(2031, 7, 15, 22, tzinfo=UTC), id="summer"),
        pytest.param(datetime(2031, 1, 15, 15, tzinfo=UTC), marks=pytest.mark.settings(timezone="Asia/Tokyo")),
    ],
)
def test_accounts_end_and_start_at_local_midnight(site, clock, midnight):
    clock.now = midnight
    clock.advance(seconds=-1)
    site.person(expires=f"{midnight:%Y-%m}-15")
    site.person("bela", starts=f"{midnight:%Y-%m}-16")
    wiki, guest = site.service(), site.visitor()
    assert wiki.sign_on(guest).status == ["Success"]
    assert go_through(wiki.ask(site.visitor()), "bela").heading == "Your account starts later"
    clock.advance(seconds=1)
    assert go_through(wiki.ask(guest)).heading == "Your account has expired"
    assert wiki.sign_on(site.visitor(), "bela").status == ["Success"]


def test_a_session_ends_after_an_idle_hour(regular, wiki, clock):
    clock.advance(minutes=59, seconds=59)
    assert wiki.receive(wiki.ask(regular)).status == ["Success"]
    clock.advance(hours=1)
    assert wiki.ask(regular).heading == "Sign in"


def test_a_busy_session_ends_after_eight_hours(regular, wiki, clock):
    for _use in range(9):
        clock.advance(minutes=50)
        assert wiki.receive(wiki.ask(regular)).status == ["Success"]
    clock.advance(minutes=30)
    assert wiki.ask(regular).heading == "Sign in"


def test_signing_out_voids_a_copy_of_the_cookie(site, regular, wiki):
    copy = site.visitor()
    copy.http.cookies.update(regular.http.cookies)
    asking = regular.get(f"{site.url}/account/sign-out")
    assert "Wiki" in account_page(site, copy).words
    assert asking.submit("Sign out").heading == "You are signed out"
    assert wiki.ask(copy).heading == "Sign in"


def test_another_person_in_the_same_browser_inherits_nothing(site, regular, wiki):
    site.person("bela")
    annas, belas = wiki.sign_on(regular), wiki.sign_on(regular, "bela", ForceAuthn=True)
    assert belas.attributes["eduPersonPrincipalName"] == ["bela@vho.example.org"]
    assert belas.session_index != annas.session_index
    assert len(site.rows("sessions")) == 1


def test_a_sign_on_is_audited_with_names_but_no_values(site, guest, wiki):
    received = wiki.sign_on(guest)
    row = site.rows("audit")[-1]
    assert (row.event, row.username, row.organisation) == ("sign_on.answered", "anna", "uni")
    assert (row.address, row.service) == ("192.0.2.1", wiki.entity_id)
    assert row.details["assertion_id"] == received.assertion.get("ID")
    assert received.name_id in row.details["identifiers"]
    assert row.details["attributes"] == list(received.attributes)
    assert not [value for value in ("Példa", "anna@example.org") if value in repr(site.rows("audit"))]
    assert not [secret for secret in (PASSWORD, *guest.http.cookies.values()) if secret in repr(site.stored())]


@pytest.mark.postgres
def test_a_sign_on_with_an_existing_session_takes_few_statements(site, regular, wiki, clock):
    clock.advance(minutes=1)
    with site.statements() as statements:
        page = wiki.ask(regular)
    assert wiki.receive(page).status == ["Success"]
    assert len(statements) <= 9, statements
    assert [sql.split()[0] for sql in statements if not sql.startswith("SELECT")] == ["UPDATE", "INSERT"]
