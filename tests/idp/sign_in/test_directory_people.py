import pytest
from sqlalchemy import update

from tests.support.site import go_through
from tests.support.slapd import DIRECTORY_PASSWORD
from vho.core.actors import COMMAND, Role
from vho.core.errors import Refusal
from vho.models.directories import Directory
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.activation import letters, links
from vho.people.credentials import credentials, passwords
from vho.people.roles import roles
from vho.provisioning.directory import sync


@pytest.fixture
def directory(site, slapd):
    directory = slapd.connect(site, org=site.organisation(mail_domains=["example.org"]).slug)
    sync.sync(site.runtime, COMMAND, directory.id)
    return directory


def attempt(site, password=DIRECTORY_PASSWORD, visitor=None):
    return go_through((visitor or site.visitor()).get(f"{site.url}/account"), "anna@example.org", password)


def causes(site):
    return [row.details["cause"] for row in site.rows("audit") if "cause" in row.details]


@pytest.mark.postgres
def test_an_outage_is_told_and_neither_adds_failures_nor_clears_them(site, slapd, directory):
    def move_to(base_dn):
        with site.runtime.writing(COMMAND) as work:
            work.execute(update(Directory).values(base_dn=base_dn))

    signed_in = site.visitor()
    assert attempt(site, visitor=signed_in).heading == "Your account"
    for wrong in ("", "wrong", "wrong", "wrong"):
        assert "password is wrong" in attempt(site, wrong).words
    move_to("ou=gone,dc=example,dc=org")
    assert {attempt(site).status for _ in range(3)} == {503}
    move_to(directory.base_dn)
    assert [attempt(site, "wrong").status for _ in range(2)] == [200, 429]
    assert causes(site).count("directory_unreachable") == 1

    slapd.stop()
    page = go_through(site.visitor().get(f"{site.url}/account"), "bela", DIRECTORY_PASSWORD)
    assert (page.status, page.heading) == (503, "We cannot check your password just now")
    assert page.follow("Open the page again").heading == "Sign in"
    assert signed_in.get(f"{site.url}/account").heading == "Your account"
    assert {row.password_hash for row in site.rows("people")} == {None}


@pytest.mark.postgres
def test_sign_ins_and_sessions_stop_seven_days_after_the_last_good_sync(site, slapd, directory, clock):
    site.person("guest")
    clock.advance(days=7)
    wiki, anna, guest = site.service(), site.visitor(), site.visitor()
    wiki.receive(go_through(wiki.ask(anna), "anna", DIRECTORY_PASSWORD))
    wiki.sign_on(guest, "guest")
    counts = []
    for visitor in (anna, guest):
        with site.statements() as seen:
            wiki.sign_on(visitor)
        counts.append(len(seen))
    assert counts[0] == counts[1]

    clock.advance(seconds=1)
    for page in (wiki.ask(anna), anna.get(f"{site.url}/account"), attempt(site)):
        assert (page.status, page.heading) == (403, "Your details are out of date")
    assert wiki.receive(wiki.ask(anna, IsPassive=True)).status == ["Responder", "NoPassive"]
    assert "password is wrong" in attempt(site, "wrong").words
    assert wiki.ask(anna).follow("Sign out to use another account").status == 200
    wiki.sign_on(guest)

    sync.sync(site.runtime, COMMAND, directory.id)
    assert anna.get(f"{site.url}/account").heading == "Your account"


def test_nothing_gives_them_a_password_here(site, directory, mail_server):
    hashed = passwords.hash_of(site.runtime.settings, "plum tractor under glass")
    for verb in (
        links.issue,
        links.send,
        letters.issue,
        lambda work, account: credentials.set_password(work, account, hashed),
        lambda work, account: roles.grant(work, account, Role.OPERATOR, None),
    ):
        with pytest.raises(Refusal, match="directory"), site.runtime.writing(COMMAND) as work:
            verb(work, accounts.find(work, "anna"))

    site.visitor().get(f"{site.url}/forgot").submit(mail="anna@example.org")
    [mail] = mail_server.collect(site.runtime)
    assert "usual password at Example uni" in " ".join(mail.text.split())

    home = attempt(site)
    page = home.visitor.get(f"{site.url}/account/password")
    assert "ask their help desk" in page.words
    assert not page.soup.select("input[type=password]")
    typed = {"current_password": DIRECTORY_PASSWORD, "password": "plum tractor under glass"}
    assert "ask their help desk" in home.visitor.post(page.url, home.form_fields | typed).words
    assert not site.rows("links")
    assert {row.password_hash for row in site.rows("people")} == {None}


def test_a_link_from_before_the_directory_stops_working(site, directory):
    site.person("guest")
    link = site.link("guest")
    with site.runtime.writing(COMMAND) as work:
        work.execute(update(Person).values(directory_id=directory.id))
    assert site.visitor().get(link).status == 404
