"""Counts what makes a sign-in slow. The statements of a sign-on with a session are counted in test_sessions.py."""

import pytest
from sqlalchemy import event

from vho.federation import store


@pytest.mark.postgres
def test_a_password_sign_in_takes_few_statements_and_builds_hardly_any(site, regular, wiki):
    def sign_in():
        built = []

        def note(_connection, statement, *_rest):
            built.append(statement)

        event.listen(site.runtime.engine, "before_execute", note)
        with site.statements() as run:
            assert wiki.sign_on(site.visitor()).status == ["Success"]
        event.remove(site.runtime.engine, "before_execute", note)
        return run, built

    (_, earlier), (run, built) = sign_in(), sign_in()
    assert len(run) <= 32, run
    anew = [str(one) for one in built if not any(one is other for other in earlier)]
    assert len(anew) <= 1, anew


def test_a_service_is_parsed_again_only_when_it_has_changed(site, wiki):
    def provider():
        with site.runtime.reading() as work:
            return store.find_service(work, wiki.entity_id).provider

    assert provider() is provider()
    site.service(name="Renamed")
    assert provider().presentation.names["en"] == "Renamed"
