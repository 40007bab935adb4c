"""Counts what makes a sign-in slow. The statements of a sign-on with a session are counted in test_sessions.py."""

from contextlib import contextmanager

import pytest
from sqlalchemy import event

from vho.federation import store
from vho.web import cookies


@contextmanager
def commits(site):
    made = []
    note = made.append
    event.listen(site.runtime.engine, "commit", note)
    yield made
    event.remove(site.runtime.engine, "commit", note)


@pytest.mark.postgres
def test_a_password_sign_in_takes_few_statements_and_all_are_prepared(site, regular, wiki):
    unprepared = []
    event.listen(site.runtime.engine, "before_execute", lambda _connection, one, *_rest: unprepared.append(str(one)))
    with site.statements() as run, commits(site) as made:
        assert wiki.sign_on(site.visitor()).status == ["Success"]
    assert 20 <= len(run) <= 37, run
    assert len(made) == 7
    assert unprepared == []


@pytest.mark.postgres
@pytest.mark.settings(limits={"failures_per_address": 1})
@pytest.mark.parametrize(
    ("path", "typed"),
    [
        ("/account", {"username": "anna", "password": "a guess"}),
        ("/letter", {"code": "000000000000"}),
        ("/forgot", {"mail": "anna@example.org"}),
    ],
)
def test_a_throttled_attempt_commits_nothing(mail_server, site, path, typed):
    first, second = (site.visitor().get(site.url + path) for _visitor in range(2))
    assert first.submit(**typed).status == 200
    with commits(site) as made:
        assert second.submit(**typed).status == 429
    assert made == []


@pytest.mark.settings(limits={"failures_per_address": 1})
def test_nor_does_one_that_brings_a_session_cookie(site):
    form = site.visitor().get(f"{site.url}/account")
    form.visitor.http.cookies.set(cookies.full_name(site.runtime.settings, "session"), "made-up")
    form.submit(username="anna", password="a guess")
    with commits(site) as made:
        assert form.submit(username="anna", password="another").status == 429
    assert made == []


def test_a_service_is_parsed_again_only_when_it_has_changed(site, wiki):
    def provider():
        with site.runtime.reading() as work:
            return store.find_service(work, wiki.entity_id).provider

    assert provider() is provider()
    site.service(name="Renamed")
    assert provider().presentation.names["en"] == "Renamed"
