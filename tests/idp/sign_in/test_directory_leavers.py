"""Someone who has left the directory, before the next sync has noticed."""

import pytest

from tests.support.admin import answer_for, appoint, sign_in_as
from tests.support.authenticator import give_app, give_passkey
from tests.support.factor_steps import MFA, give_password, step_of, use_passkey
from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD, dn_of
from vho.core.actors import COMMAND, Role
from vho.people.accounts import accounts
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning.directory import sync
from vho.saml import constants

GONE, DISABLED = "Your institution no longer lists you", "Your institution has disabled your account"
SILENT = "We cannot check your account just now"
EVENTS = {
    "deleted": (lambda slapd: slapd.delete("anna"), GONE, "directory_gone"),
    "filtered out": (lambda slapd: slapd.change(dn_of("anna"), ou="left"), GONE, "directory_gone"),
    "disabled": (lambda slapd: slapd.change(dn_of("anna"), userAccountControl="514"), DISABLED, "directory_disabled"),
    "outage": (lambda slapd: slapd.stop(), SILENT, "directory_unreachable"),
}


@pytest.fixture(autouse=True)
def directory(site, slapd):
    connected = slapd.connect(site, filter="(&(uid=*)(!(ou=left)))")
    sync.sync(site.runtime, COMMAND, connected.id)
    return connected


@pytest.fixture
def lab(site):
    return site.service("lab", requested={}, name_id_formats=[constants.TRANSIENT])


def attempt(site, password=DIRECTORY_PASSWORD, username="anna", visitor=None):
    return go_through((visitor or site.visitor()).get(f"{site.url}/account"), username, password)


def causes(site):
    return [row.details["cause"] for row in site.rows("audit") if "cause" in row.details]


@pytest.mark.parametrize("event", [pytest.param("deleted", marks=pytest.mark.postgres), *list(EVENTS)[1:]])
def test_a_passkey_alone_asks_the_directory(site, slapd, lab, event):
    happen, heading, cause = EVENTS[event]
    assert attempt(site).heading == "Your account"
    key, earlier, later = give_passkey(site.runtime, "anna"), site.visitor(), site.visitor()
    assert lab.receive(use_passkey(lab.ask(earlier), key)).context_class == MFA
    happen(slapd)
    assert (use_passkey(lab.ask(later), key).heading, causes(site)) == (heading, [cause])
    assert step_of(lab.ask(later)) == "password"
    assert step_of(lab.ask(earlier)) == ("response" if event == "outage" else "password")


@pytest.mark.parametrize("event", ["deleted", "outage"])
@pytest.mark.parametrize("factor", ["app", "recovery code", "passkey"])
def test_so_does_a_second_factor_that_comes_after_the_password(site, slapd, lab, event, factor):
    happen, heading, cause = EVENTS[event]
    app, key, guest = give_app(site.runtime, "anna"), give_passkey(site.runtime, "anna"), site.visitor()
    page = give_password(lab.ask(guest), password=DIRECTORY_PASSWORD)
    happen(slapd)
    if factor == "passkey":
        page = use_passkey(page, key)
    else:
        page = page.submit(code=app.next_code() if factor == "app" else app.recovery_codes[0])
    assert (page.heading, causes(site)) == (heading, [cause])
    assert step_of(lab.ask(guest)) == ("factor" if event == "outage" else "password")
    if (event, factor) == ("outage", "recovery code"):
        with slapd:
            assert lab.ask(guest).submit(code=app.recovery_codes[0]).status == 200
            assert step_of(lab.ask(guest)) != "factor"


@pytest.mark.parametrize("event", ["deleted", "outage"])
def test_so_does_the_admin_sign_in_on_an_older_session(site, slapd, event):
    happen, heading, cause = EVENTS[event]
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, accounts.find(work, "anna"), Role.MANAGER, organisations.find(work, "uni"))
    anna = attempt(site).visitor
    happen(slapd)
    assert (answer_for(site, anna, "anna").submit().heading, causes(site)) == (heading, [cause])
    assert not site.rows("admin_sessions")


@pytest.mark.parametrize("event", ["filtered out", "disabled"])
def test_the_right_password_is_told_the_cause_and_a_wrong_one_nothing(site, slapd, event):
    happen, heading, cause = EVENTS[event]
    happen(slapd)
    assert attempt(site, "wrong").errors == attempt(site, username="nobody").errors != {}
    assert (attempt(site).heading, causes(site)) == (heading, [cause, "unknown_username", cause])


def test_a_right_password_that_was_refused_cannot_be_sent_again_by_a_reload(site, slapd):
    slapd.change(dn_of("anna"), userAccountControl="514")
    form = site.visitor().get(f"{site.url}/account")
    _method, *sent = form.filled(username="anna", password=DIRECTORY_PASSWORD)
    assert form.visitor.post(*sent).heading == DISABLED
    slapd.change(dn_of("anna"), userAccountControl="512")
    form.visitor.post(*sent)
    assert not site.rows("sessions")


def test_a_deleted_entry_is_told_only_to_a_browser_that_has_signed_in(site, slapd, clock):
    own = attempt(site).visitor
    clock.advance(days=1)
    slapd.delete("anna")
    assert attempt(site, visitor=own).heading == GONE
    stranger = attempt(site)
    assert "locked or closed the account" in stranger.words
    assert stranger.errors == attempt(site, username="nobody").errors
    assert causes(site) == ["directory_gone", "directory_gone", "unknown_username"]

    appoint(site, "marta")
    manager = sign_in_as(site, "marta")
    for path in ("", "/diagnosis"):
        words = manager.get(f"{site.url}/admin/people/anna{path}").words
        assert "gone from the directory" in words and "Wrong password" not in words
    assert "once the same entry is back" in words


def test_resume_waits_for_the_directory(site, slapd, directory, vho):
    slapd.change(dn_of("anna"), userAccountControl="514")
    sync.sync(site.runtime, COMMAND, directory.id)
    appoint(site, "marta")
    form = sign_in_as(site, "marta").get(f"{site.url}/admin/people/anna/resume")
    assert "stays suspended. Their entry was disabled" in form.submit().words
    assert "stays suspended" in vho("user", "resume", "anna", status=1).stderr
    slapd.change(dn_of("anna"), userAccountControl="512")
    slapd.stop()
    assert "cannot be reached" in vho("user", "resume", "anna", status=1).stderr
    with slapd:
        assert "anna is active" in vho("user", "resume", "anna").stdout
        assert attempt(site).heading == "Your account"
