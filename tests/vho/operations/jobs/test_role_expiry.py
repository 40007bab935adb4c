"""A role's year, on a moved clock and with a real mail server."""

from datetime import timedelta

import pytest

from tests.support.admin import appoint
from tests.support.feeds import publish
from tests.support.home import Home
from vho.core.actors import COMMAND
from vho.operations.jobs import expiry, housekeeping, role_expiry
from vho.people.accounts import accounts
from vho.people.administrators import federated as federated_admins
from vho.people.administrators.federated import FederatedIdentity
from vho.people.roles import roles


def lasting(site, username, role="manager", days=2000):
    account = appoint(site, username, role, language="en")
    with site.runtime.writing(COMMAND) as work:
        accounts.lock(work, account).expires_on = work.today + timedelta(days=days)
    return account


def serving(site, *people):
    with site.runtime.reading() as work:
        return [account.username for account in people if roles.in_force(work, account)]


@pytest.fixture
def after(site, clock, mail_server):
    """Runs the job twice, that many days later, and returns the mail by the name in its address."""

    def run(days):
        clock.advance(days=days)
        role_expiry.run(site.runtime)
        role_expiry.run(site.runtime)
        mails = mail_server.collect(site.runtime)
        assert len({mail.to for mail in mails}) == len(mails)
        return {mail.to.partition("@")[0]: mail for mail in mails}

    clock.now = clock.now.replace(hour=10)
    return run


@pytest.mark.postgres
def test_a_role_lapses_after_two_warnings_even_with_no_job_and_the_operator_hears(site, vho, clock, after):
    olga, mara = lasting(site, "olga", "operator"), lasting(site, "mara")
    assert after(334) == {}
    mails = after(1)
    assert set(mails) == {"mara", "olga"}
    assert mails["olga"].subject == "Does Mara Admin still need their role?"
    assert mails["mara"].link == mails["olga"].link == f"{site.url}/admin/administrators/2"
    assert after(22) == {}
    assert set(after(1)) == {"mara", "olga"}
    assert after(7) == {}
    assert serving(site, olga, mara) == ["olga", "mara"]

    clock.advance(days=1)
    assert serving(site, olga, mara) == ["olga"]
    vho("admin", "confirm", "mara", "--role", "manager", "--org", "uni", status=1)
    assert "Without a manager: uni" in vho("admin", "list").stderr
    assert "Example uni (uni)" in after(0)["olga"].text
    assert [row.username for row in site.rows("audit") if row.event == "role.lapsed"] == ["mara"]
    assert after(29) == {}
    assert set(after(1)) == {"olga"}


def test_a_colleague_is_asked_first_and_a_confirmation_starts_a_new_year(site, vho, clock, after):
    lasting(site, "olga", "operator")
    desk = lasting(site, "hedi", "helpdesk")
    clock.advance(days=300)
    lasting(site, "mara")
    assert set(after(35)) == {"hedi", "mara"}
    vho("admin", "confirm", "hedi", "--role", "helpdesk", "--org", "uni")
    assert after(25) == {}
    clock.advance(days=340)
    assert serving(site, desk) == ["hedi"]
    clock.advance(days=1)
    assert serving(site, desk) == []


def test_the_last_operator_stays_and_gets_notice_when_another_comes(site, vho, clock):
    olga = lasting(site, "olga", "operator")
    clock.advance(days=2)
    otto = lasting(site, "otto", "operator")
    clock.advance(days=500)
    assert serving(site, olga, otto) == ["otto"]
    oda = lasting(site, "oda", "operator")
    clock.advance(days=29)
    assert serving(site, olga, otto, oda) == ["otto", "oda"]
    clock.advance(days=3)
    assert serving(site, olga, otto, oda) == ["oda"]
    vho("admin", "revoke", "oda", "--role", "operator")
    assert serving(site, olga, otto, oda) == []


def test_a_holder_is_warned_before_their_account_ends_and_is_not_erased(site, clock, after):
    lasting(site, "olga", "operator")
    lasting(site, "mara", days=40)
    assert after(9) == {}
    assert "cannot use the admin pages" in after(1)["mara"].text
    assert after(30) == {}
    assert after(1)["olga"].subject == "Organisations without a manager"
    clock.advance(days=200)
    expiry.run(site.runtime)
    assert [person.username for person in site.rows("people")] == ["olga", "mara"]


def test_an_outsider_is_forgotten_once_they_have_no_role_no_session_and_no_audit_rows(site, vho, after, clock):
    home = Home(site)
    site.organisation()
    publish(site.runtime, home.metadata())
    vho("admin", "map", "urn:example:admin", "--idp", home.entity_id, "--role", "manager", "--org", "uni")
    with site.runtime.writing() as work:
        for name, values in {"rita": ("urn:example:admin",), "passer": ()}.items():
            federated_admins.unchecked_record_sign_in(
                work, FederatedIdentity(home.entity_id, name, name, name, f"{name}@example.org", values)
            )
    for days, left in [(0, ["rita", "passer"]), (2, ["rita"]), (360, ["rita"])]:
        assert after(days) == {}
        assert [row.label for row in site.rows("administrators")] == left
    assert [mail.to for mail in after(5).values()] == [site.runtime.settings.support_mail]
    assert [row.label for row in site.rows("administrators")] == ["rita"]
    clock.advance(days=site.runtime.settings.accounts.audit_days + 1)
    housekeeping.sweep(site.runtime)
    after(0)
    assert site.rows("administrators") == []
