import json

import pytest

from tests.support.site import PASSWORD, activate
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput, Refusal
from vho.people.activation import links
from vho.people.credentials import email_verification


def send_link(site, account):
    with site.runtime.writing(COMMAND) as work:
        links.send(work, account)


def shown(vho):
    return json.loads(vho("user", "show", "anna", "--json").stdout)


def test_a_mailed_link_verifies_the_address(site, mail_server, vho):
    send_link(site, site.person(password=None, mail_verified=None))
    activate(site, mail_server.collect(site.runtime)[0].link)
    assert (shown(vho)["status"], shown(vho)["mail_verified_by"]) == ("active", "link")
    assert mail_server.collect(site.runtime) == []


def test_with_no_mail_server_a_link_is_shown_and_verifies_nothing(site, vho):
    account = site.person(password=None, mail_verified=None)
    with pytest.raises(Refusal, match="No mail server"):
        send_link(site, account)
    activate(site, vho("user", "reset", "anna").stdout.splitlines()[-1])
    assert (shown(vho)["status"], shown(vho)["mail_verified_by"]) == ("active", None)


@pytest.mark.parametrize("has_left", [True, False])
def test_correcting_the_address_voids_an_invitation_to_the_wrong_one(site, mail_server, vho, has_left):
    send_link(site, site.person(password=None))
    sent = mail_server.collect(site.runtime) if has_left else []
    vho("user", "set", "anna", "--mail", "right@example.org")
    assert mail_server.collect(site.runtime) == []
    assert [site.visitor().get(mail.link).status for mail in sent] == [404] * has_left


def test_a_link_for_a_new_password_goes_only_to_a_verified_address(site, mail_server):
    with pytest.raises(Refusal, match="not verified"):
        send_link(site, site.person(mail_verified=None))


def test_the_old_address_is_told_of_each_step_that_could_be_a_takeover(site, mail_server, vho):
    site.person()
    link = vho("user", "reset", "anna").stdout.splitlines()[-1]
    site.visitor().get(link).submit(password=PASSWORD + "!", password_again=PASSWORD + "!")
    vho("user", "set", "anna", "--mail", "new@example.org")
    *told, confirmation = mail_server.collect(site.runtime)
    assert confirmation.to == "new@example.org"
    assert {mail.to for mail in told} == {"anna@example.org"}
    assert [mail.subject for mail in told] == [
        "A link for a new password has been made",
        "Your password has been changed",
        "Your e-mail address has been changed",
    ]
    assert not any("https://" in mail.text for mail in told)


def test_a_new_address_counts_only_once_its_link_is_used(site, mail_server, vho):
    account = site.person()
    with site.runtime.writing() as work:
        email_verification.unchecked_request(work, account, " New@Example.org ", language="en")
    (mail,) = mail_server.collect(site.runtime)
    assert "Példa" not in mail.text
    assert shown(vho)["mail"] == "anna@example.org"
    with site.runtime.writing() as work:
        assert email_verification.confirm(work, mail.link.rpartition("/")[2]).mail == mail.to
    assert "anna" in vho("user", "list", "--search", "new@example").stdout
    assert [notice.to for notice in mail_server.collect(site.runtime)] == ["anna@example.org"]


def test_nobody_can_flood_an_address_with_confirmations(site, mail_server):
    account = site.person()
    with site.runtime.writing() as work:
        for _ in range(email_verification.MOST_IN_A_DAY):
            email_verification.unchecked_request(work, account, "victim@example.org", language="en")
        with pytest.raises(InvalidInput, match="tomorrow"):
            email_verification.unchecked_request(work, account, "victim@example.org", language="en")


def test_erasure_takes_waiting_mail_with_it(site, mail_server, vho):
    send_link(site, site.person(password=None))
    vho("user", "delete", "anna", "--yes")
    assert mail_server.collect(site.runtime) == []
