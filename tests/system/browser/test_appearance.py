"""The operator's own look in a real browser."""

import threading
from contextlib import contextmanager

import pytest
from werkzeug.serving import make_server

import wsgi
from tests.support.chromium import Window, check
from tests.support.programs import free_port

PORT = free_port()
LOGO = """<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 8 8" onload="this.id = 'ran'">
<style>circle { fill: #7a1f3d }</style><circle cx="4" cy="4" r="4"/>
<script>document.documentElement.id = "ran"</script></svg>"""
# This orange has little more contrast than the setting demands.
LOOK = {"logo_file": "logo.svg", "colour": "#ad5700", "stripe_colour": "#ffcc00"}


@contextmanager
def serving(runtime):
    server = make_server("127.0.0.1", PORT, wsgi.build(runtime), threaded=True)
    threading.Thread(target=server.serve_forever, args=(0.01,), daemon=True).start()
    try:
        yield runtime.settings.base_url
    finally:
        server.shutdown()
        server.server_close()


@pytest.mark.settings(base_url=f"http://127.0.0.1:{PORT}", operator=LOOK)
def test_pages_take_the_look_and_the_logo_runs_no_script(runtime, new_page, chromium):
    (runtime.home / "logo.svg").write_text(LOGO)
    with serving(runtime) as url:
        page = new_page()
        page.goto(f"{url}/account")
        check(page, "own-look")
        assert page.locator(".brand img").evaluate("image => image.naturalWidth") > 0
        assert page.locator("main a").first.evaluate("link => getComputedStyle(link).color") == "rgb(173, 87, 0)"

        window = Window(chromium)
        window.page.goto(f"{url}/appearance/logo.svg")
        shown = "[document.documentElement.id, getComputedStyle(document.querySelector('circle')).fill]"
        assert window.page.evaluate(shown) == ["", "rgb(122, 31, 61)"]
        assert any("sandboxed" in error for error in window.close())
