"""The pages for our own failures need no database, and give nothing away."""

import logging
import sqlite3

import pytest
from sqlalchemy import event
from sqlalchemy.exc import OperationalError

OUTAGE = OperationalError("SELECT", None, sqlite3.OperationalError("internal detail"))


@pytest.mark.parametrize("connections", [0, 1], ids=["from the start", "while another error page is made"])
@pytest.mark.parametrize(
    ("fault", "status", "heading"),
    [
        (OUTAGE, 503, "The service is unavailable for the moment"),
        (RuntimeError("internal detail"), 500, "Something went wrong on our side"),
    ],
    ids=["outage", "bug"],
)
def test_a_failure_has_a_page_and_a_log_entry_without_the_token(site, caplog, fault, status, heading, connections):
    caplog.set_level(logging.INFO, "vho")
    url, allowed = f"{site.url}/sign-in/a-private-token", []

    @event.listens_for(site.runtime.engine, "engine_connect")
    def fail(connection):
        if not allowed:
            connection.close()
            raise fault
        allowed.pop()

    for language in "en", "hu":
        allowed[:] = range(connections)
        page = site.visitor(language=language).get(url)
        assert (page.status, page.heading == heading) == (status, language == "en")
        assert "internal detail" not in page.text
        assert f"{page.soup.select_one('#reference').text} {status} " in caplog.text
    assert "internal detail" in caplog.text
    assert "a-private-token" not in caplog.text
