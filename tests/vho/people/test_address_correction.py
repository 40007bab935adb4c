"""An address that an administrator corrects is mailed a confirmation, and stays in that administrator's custody."""

from dataclasses import replace

import pytest

from tests.support.site import PASSWORD, in_days
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import InvalidInput, NotAllowed
from vho.people.accounts import accounts
from vho.people.activation import recovery
from vho.people.credentials import email_verification
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.roles import roles


def correct(site, address, username="anna", actor=COMMAND, **details):
    with site.runtime.writing(actor) as work:
        account = accounts.find(work, username)
        lifecycle.edit(work, account, replace(details_of(account), mail=address, **details))


def confirmations(site, mail_server):
    return [mail for mail in mail_server.collect(site.runtime) if "/verify/" in mail.text]


def test_the_command_mails_the_new_address_and_tells_the_old_one(site, mail_server, vho):
    site.person()
    mail_server.collect(site.runtime)
    vho("user", "set", "anna", "--mail", "right@example.net")
    mails = {mail.to: mail for mail in mail_server.collect(site.runtime)}
    assert mails["anna@example.org"].subject == "Your e-mail address has been changed"
    assert "Example uni has entered this address" in mails["right@example.net"].text
    assert "Példa" not in mails["right@example.net"].text
    assert site.rows("people")[0].mail_verified_by is None
    site.visitor().get(mails["right@example.net"].link).submit(current_password=PASSWORD)
    assert (site.rows("people")[0].mail, site.rows("people")[0].mail_verified_by) == ("right@example.net", "link")


@pytest.mark.parametrize("days_to_start", [0, 10])
def test_a_stranger_at_a_mistyped_address_cannot_take_the_account(site, mail_server, days_to_start):
    anna = site.person(starts=str(in_days(site, days_to_start)))
    correct(site, "stranger@example.net")
    (mail,) = confirmations(site, mail_server)
    for guess in ("", "not the password"):
        assert list(site.visitor().get(mail.link).submit(current_password=guess).errors) == ["current_password"]
    for verified in (None, site.person("bela"), replace(anna, session_epoch=anna.session_epoch - 1)):
        with pytest.raises(InvalidInput), site.runtime.writing() as work:
            email_verification.confirm(work, mail.link.rpartition("/")[2], verified=verified)
    with site.runtime.writing(COMMAND) as work:
        recovery.ask(work, "stranger@example.net", language="en")
    assert mail_server.collect(site.runtime) == []
    assert site.visitor().get(mail.link).submit(current_password=PASSWORD).heading == "Your address is verified"


def test_an_import_does_the_same(site, mail_server, vho, tmp_path):
    site.person()
    file = tmp_path / "corrected.csv"
    file.write_text("username,mail\nanna,right@example.net\n")
    vho("user", "import", file, "--org", "uni")
    assert [mail.to for mail in confirmations(site, mail_server)] == ["right@example.net"]


def test_a_second_correction_voids_the_link_to_the_mistyped_address(site, mail_server):
    site.person(starts=str(in_days(site, 10)))
    correct(site, "rihgt@example.net")
    (mistyped,) = confirmations(site, mail_server)
    correct(site, "right@example.net")
    assert site.visitor().get(mistyped.link).status == 404
    assert [mail.to for mail in confirmations(site, mail_server)] == ["right@example.net"]


def test_nothing_is_mailed_where_there_is_nothing_to_confirm(site, mail_server):
    site.person("pending", password=None)
    people = {name: site.person(name) for name in ("suspended", "ended", "vouched", "emptied")}
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, people["suspended"])
        lifecycle.end(work, people["ended"])
    for username in ("pending", "suspended", "ended"):
        correct(site, "right@example.net", username)
    correct(site, "right@example.net", "vouched", mail_verified=True)
    correct(site, "", "emptied")
    assert confirmations(site, mail_server) == []


@pytest.mark.parametrize("asks_herself", [False, True])
def test_a_manager_gains_no_role_through_an_address_that_they_typed(site, mail_server, asks_herself):
    anna = site.person()
    manager = Actor(name="mara@example.org", grants=frozenset({Grant(Role.MANAGER, anna.organisation_id)}))
    correct(site, "mara@example.net", actor=manager)
    if asks_herself:
        with site.runtime.writing(COMMAND) as work:
            email_verification.unchecked_request(work, anna, "mara@example.net", language="en")
    (mail,) = confirmations(site, mail_server)
    site.visitor().get(mail.link).submit(**{} if asks_herself else {"current_password": PASSWORD})
    with site.runtime.writing(COMMAND) as work:
        recovery.ask(work, "mara@example.net", language="en")
    (mail,) = mail_server.collect(site.runtime)
    site.visitor().get(mail.link).submit(password=PASSWORD + "!", password_again=PASSWORD + "!")
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, anna, Role.OPERATOR, None)
        assert bool(roles.in_force(work, anna)) is asks_herself


def test_the_link_stops_when_the_guest_gets_a_role_that_its_sender_lacks(site, mail_server):
    anna = site.person()
    manager = Actor(name="mara@example.org", grants=frozenset({Grant(Role.MANAGER, anna.organisation_id)}))
    correct(site, "mara@example.net", actor=manager)
    (mail,) = confirmations(site, mail_server)
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, anna, Role.OPERATOR, None)
    assert site.visitor().get(mail.link).status == 404
    with pytest.raises(NotAllowed), site.runtime.writing(manager) as work:
        email_verification.send(work, anna)
    correct(site, "anna@example.net")
    (mail,) = confirmations(site, mail_server)
    assert site.visitor().get(mail.link).status == 200


def test_a_role_that_comes_after_the_confirmation_does_not_survive_a_reset_through_that_address(site, mail_server):
    anna = site.person()
    manager = Actor(name="mara@example.org", grants=frozenset({Grant(Role.MANAGER, anna.organisation_id)}))
    correct(site, "mara@example.net", actor=manager)
    site.visitor().get(confirmations(site, mail_server)[0].link).submit(current_password=PASSWORD)
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, anna, Role.OPERATOR, None)
        assert roles.in_force(work, anna)
        recovery.ask(work, "mara@example.net", language="en")
    (mail,) = mail_server.collect(site.runtime)
    site.visitor().get(mail.link).submit(password=PASSWORD + "!", password_again=PASSWORD + "!")
    with site.runtime.reading(COMMAND) as work:
        assert not roles.in_force(work, anna)
