import itertools
import stat
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest

from migrations.models import all_tables
from tests.support.authenticator import give_app, give_passkey
from tests.support.factor_steps import give_password, step_of, use_passkey
from tests.support.served import Served
from tests.support.site import Service, go_through
from vho.core.actors import COMMAND
from vho.operations.backup import tables
from vho.operations.monitoring.figures import last_backup_at
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle


def sign_on(site, service, username, factor=None):
    service = Service(site, service.entity_id, service.key)
    page = give_password(service.ask(site.visitor()), username)
    if factor:
        page = page.submit(code=factor.next_code()) if hasattr(factor, "totp") else use_passkey(page, factor)
    answer = service.receive(go_through(page))
    return answer.name_id, answer.attributes["eduPersonPrincipalName"]


@pytest.mark.postgres
def test_a_backup_taken_under_load_restores_on_each_database(site, home, restore, postgres, tmp_path):
    """While another process takes it, people are registered and sign on for the first time."""
    wiki, later = site.service(), site.service("later")
    for username in ("anna", "bela", "cili"):
        site.person(username)
    factors = {"bela": give_app(site.runtime, "bela"), "cili": give_passkey(site.runtime, "cili")}
    known = {name: sign_on(site, wiki, name, factors.get(name)) for name in ("anna", "bela", "cili")}
    finished = threading.Event()

    def load():
        for number in itertools.takewhile(lambda _: not finished.is_set(), itertools.count()):
            name = site.person(f"guest{number}").username
            known[name] = sign_on(site, wiki, name)
            finished.wait(0.01 * number)

    with ThreadPoolExecutor() as pool:
        running = pool.submit(load)
        try:
            Served(home).run("backup", file := tmp_path / "backup.zip")
        finally:
            finished.set()
        running.result()
    first_seen_later = sign_on(site, later, "anna")
    assert stat.S_IMODE(file.stat().st_mode) == 0o600
    with site.runtime.reading() as work:
        assert last_backup_at(work)

    for url in (None, postgres.create()):
        new = restore(file, database_url=url)
        assert new.runtime.engine.dialect.name == ("postgresql" if url else "sqlite")
        people = new.rows("people")
        registered = [row.username for row in new.rows("audit") if row.event == "person.registered"]
        assert [person.username for person in people] == registered
        assert len(new.rows("username_reservations")) == len(people) > 3
        assert new.certificate == site.certificate
        for person in people:
            assert sign_on(new, wiki, person.username, factors.get(person.username)) == known[person.username]
        assert sign_on(new, later, "anna") == first_seen_later


@pytest.mark.postgres
def test_a_backup_shows_one_moment_whatever_is_committed_between_its_tables(site, back_up, restore, monkeypatch):
    site.person()
    dump, numbers = tables.dump, itertools.count()

    def dump_after_a_change(connection, table):
        site.person(f"guest{next(numbers)}", password=None)
        return dump(connection, table)

    monkeypatch.setattr(tables, "dump", dump_after_a_change)
    new = restore(back_up())
    assert [person.username for person in new.rows("people")] == ["anna"]
    assert len(new.rows("username_reservations")) == 1 < len(site.rows("people"))


@pytest.mark.postgres
def test_a_move_keeps_every_row_and_counter(site, back_up, restore, database, postgres):
    site.person(surname="Őrült-Árvíztűrő 𠮷")
    site.service().sign_on(site.visitor())
    give_app(site.runtime, "anna")
    site.person("pending", password=None)
    link, last = site.link("pending"), site.person("last")
    with site.runtime.writing(COMMAND) as work:
        lifecycle.erase(work, accounts.find(work, "last"))
    new = restore(back_up(), database_url=postgres.create() if database == "sqlite" else None, is_moving=True)
    before, after = site.stored(), new.stored()
    assert after["audit"].pop().event == "backup.restored"
    for table in before.keys() - {"instance", "timeline"}:
        assert after[table] == ([] if table in tables.TRANSIENT else before[table]), table
    assert new.person("next").id == last.id + 1
    assert new.visitor().get(link).soup.select_one("input[type=password]")


@pytest.mark.settings(mail={"host": "127.0.0.1", "sender": "vho@example.org"})
def test_what_may_have_been_used_since_does_not_come_back(site, back_up, restore):
    wiki, visitor = site.service(), site.visitor()
    site.person()
    wiki.sign_on(visitor)
    site.person("bela")
    app, link = give_app(site.runtime, "bela"), site.link("bela")
    assert any(mail.due_at for mail in site.rows("outbox"))
    file = back_up()
    sign_on(site, wiki, "bela", app)

    new = restore(file)
    visitor_there, wiki_there = new.visitor(), Service(new, wiki.entity_id, wiki.key)
    assert site.rows("sessions") and not new.rows("sessions")
    assert not new.visitor().get(link).soup.select_one("input[type=password]")
    assert not any(mail.due_at for mail in new.rows("outbox"))
    assert step_of(give_password(wiki_there.ask(visitor_there), "bela").submit(code=app.code())) == "factor"


def test_no_saved_table_needs_one_that_is_left_out_or_its_own_rows_in_some_order():
    every = all_tables().tables
    assert every.keys() >= tables.TRANSIENT
    for name in every.keys() - tables.TRANSIENT:
        assert not {key.column.table.name for key in every[name].foreign_keys} & {name, *tables.TRANSIENT}, name
