"""A served instance with a mail server, for one test alone."""

import threading
from dataclasses import replace

import pytest
from werkzeug.serving import make_server

from tests.support.programs import free_port
from tests.support.site import Site
from vho.core.settings import loading


@pytest.fixture
def site(runtime, mail_server):
    """An instance of its own, since the shared one has no mail server."""
    port = free_port()
    written = runtime.settings.model_dump(exclude_unset=True) | {"base_url": f"http://localhost:{port}"}
    own = Site(replace(runtime, settings=loading.checked(written)))
    server = make_server("127.0.0.1", port, own.application, threaded=True)
    threading.Thread(target=server.serve_forever).start()
    yield own
    server.shutdown()
    server.server_close()


def follow(guest, link):
    guest.page.get_by_role("link", name=guest.words(link), exact=True).first.click()
