"""Counts what makes a sign-in slow. The statements of a sign-on with a session are counted in test_sessions.py."""

import pytest
from sqlalchemy import event

from vho.federation import store


@pytest.mark.postgres
def test_a_password_sign_in_takes_few_statements_and_all_are_prepared(site, regular, wiki):
    unprepared = []
    event.listen(site.runtime.engine, "before_execute", lambda _connection, one, *_rest: unprepared.append(str(one)))
    with site.statements() as run:
        assert wiki.sign_on(site.visitor()).status == ["Success"]
    assert 20 <= len(run) <= 38, run
    assert unprepared == []


def test_a_service_is_parsed_again_only_when_it_has_changed(site, wiki):
    def provider():
        with site.runtime.reading() as work:
            return store.find_service(work, wiki.entity_id).provider

    assert provider() is provider()
    site.service(name="Renamed")
    assert provider().presentation.names["en"] == "Renamed"
