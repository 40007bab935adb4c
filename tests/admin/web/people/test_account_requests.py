"""Requests for an extension or for deletion, from the person's page to the manager's and back."""

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.site import go_through, in_days


@pytest.fixture
def day(site):
    return lambda ahead: in_days(site, ahead).isoformat()


@pytest.fixture
def anna(site, day):
    """Opens her page of requests."""
    site.person(expires=day(10))
    visitor = site.visitor()
    return lambda: go_through(visitor.get(f"{site.url}/account/request"))


def first_request(site, manager):
    return manager.get(f"{site.url}/admin/requests").follow("Anna Példa")


@pytest.mark.postgres
def test_an_extension_is_asked_for_granted_and_announced(site, anna, manager, mail_server, day, stored):
    appoint(site, "hedi", "helpdesk"), appoint(site, "otto", "manager", "museum")
    form = anna().follow("Ask for an extension")
    for wrong in "", day(10), day(900):
        page = form.submit(expires=wrong, note="Kept")
        assert list(page.errors) == ["expires"] and page.form_fields["note"] == "Kept"
    for _double_click in range(2):
        assert "Waiting for an answer" in form.submit(expires=day(60), note="<b>Thesis</b>\r\nis late").words
    (mail,) = mail_server.collect(site.runtime)
    assert mail.to == "mara@example.org" and "Thesis" not in mail.text

    page = manager.get(mail.link)
    assert "<b>Thesis</b> is late" in page.words
    assert list(page.submit("grant", expires=day(900)).errors) == ["expires"]
    assert "No request is waiting" in page.submit("grant", expires=day(40), answer="Good luck").words
    assert stored("anna").expires_on.isoformat() == day(40)
    (mail,) = mail_server.collect(site.runtime)
    assert mail.to == "anna@example.org" and "has extended" in mail.text and "Good luck" in mail.text
    assert "Account extended" in anna().words
    assert page.submit("grant").status == 409


@pytest.mark.postgres
def test_deletion_is_declined_and_then_granted_with_no_mail_server(site, anna, manager):
    anna().follow("Ask for deletion").submit(note="")
    page = first_request(site, manager)
    assert list(page.submit("decline").errors) == ["answer"]
    page.submit("decline", answer="Return the books first")
    assert "Request declined" in anna().words and "Return the books first" in anna().words

    anna().follow("Ask for deletion").submit(note="Returned")
    assert "anna is deleted" in first_request(site, manager).submit("grant").words
    assert [person.username for person in site.rows("people")] == ["mara"] and not site.rows("wishes")


def test_a_request_that_has_changed_is_not_answered(site, anna, manager, mail_server, day, vho):
    anna().follow("Ask for an extension").submit(expires=day(60))
    stale = first_request(site, manager)
    anna().follow("Ask for deletion").submit(note="")
    assert stale.submit("grant").status == 409
    stale = first_request(site, manager)
    anna().submit("Withdraw the request")
    assert stale.submit("grant").status == 409

    anna().follow("Ask for an extension").submit(expires=day(60))
    vho("user", "extend", "anna", "--expires", day(60))
    assert "No request is waiting" in manager.get(f"{site.url}/admin/requests").words
    assert not mail_server.collect(site.runtime)
    assert "tomorrow" in anna().follow("Ask for deletion").submit(note="").errors["note"]


def test_only_the_organisations_managers_see_requests(site, anna, manager):
    appoint(site, "hedi", "helpdesk"), appoint(site, "otto", "manager", "museum")
    anna().follow("Ask for deletion").submit(note="")
    address, desk, stranger = first_request(site, manager).url, sign_in_as(site, "hedi"), sign_in_as(site, "otto")
    assert (desk.get(f"{site.url}/admin/requests").status, desk.get(address).status) == (403, 403)
    assert "Példa" not in stranger.get(f"{site.url}/admin/requests").words and stranger.get(address).status == 404


def test_with_no_manager_the_operator_is_told_and_the_list_costs_the_same(site, anna, operator, mail_server):
    costs = []
    for username in "anna", "bela", "cili":
        if username != "anna":
            site.person(username)
        go_through(site.visitor().get(f"{site.url}/account/request/deletion"), username).submit(note="")
        with site.statements() as seen:
            assert username in operator.get(f"{site.url}/admin/requests").words
        costs.append(len(seen))
    assert len(set(costs)) == 1
    assert {mail.to for mail in mail_server.collect(site.runtime)} == {site.runtime.settings.support_mail}
