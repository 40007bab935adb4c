from datetime import timedelta

import pytest

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.feeds import publish, write_feed
from tests.support.jobs import time_has_passed
from tests.support.metadata import named_service
from tests.system.browser.guest import Guest
from vho.core import clock_guard
from vho.federation import sources
from vho.federation.shrink_guard import HeldBack


@pytest.fixture
def waiting(site):
    """A leap and a shrunken feed."""
    runtime, services = site.runtime, [named_service(entity_id=f"urn:example:shrunk:{n}") for n in range(5)]
    publish(runtime, *services, name="shrunk")
    write_feed(runtime.home / "shrunk.xml", services[:1], now=runtime.clock())
    with pytest.raises(HeldBack):
        sources.refresh(runtime, "shrunk")
    with runtime.writing() as work:
        clock_guard.unchecked_record_leap(work, work.now + timedelta(days=730))
    yield
    time_has_passed(runtime)
    sources.remove(runtime, "shrunk")


def test_an_operator_sees_what_awaits_their_word(new_page, site, username, waiting):
    operator = Guest(page := new_page())
    operator.open(f"{site.url}/admin/sources")
    operator.sign_in(appoint(site, username, "operator").username)
    page.get_by_text("vho jobs resume").wait_for()
    check(page, "sources-held-back")
    operator.press("Accept the feed of shrunk")
    page.get_by_text("The feed of shrunk is accepted").wait_for()
