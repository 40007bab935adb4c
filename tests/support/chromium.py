"""Playwright driving the system's Chromium. A console error or a violation of our content policy fails the test."""

import json
import os
from pathlib import Path

import pytest
from axe_playwright_python.sync_playwright import Axe
from playwright.sync_api import expect, sync_playwright

from tests.support.programs import program

FLAGS = [
    "--disable-background-networking",
    "--disable-component-update",
    "--disable-sync",
    "--disable-quic",
    "--no-first-run",
]
WIDE, NARROW, NARROWEST = 1280, 375, 320
HEIGHT = 720
PATIENCE_MS = 20_000
AXE_OPTIONS = {
    "runOnly": ["wcag2a", "wcag2aa", "wcag21a", "wcag21aa", "wcag22aa"],
    "resultTypes": ["violations"],
    # Preloading fetches the stylesheets by script, which our content policy forbids.
    "preload": False,
}
SUM_UP = "found => found.violations.flatMap(rule => rule.nodes.map(node => `${rule.id}: ${node.html}`))"
REPORT_VIOLATIONS = """addEventListener("securitypolicyviolation",
    event => console.error(`CSP violation: ${event.violatedDirective} ${event.blockedURI}`))"""
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"


class Window:
    """A browser profile of its own, with one page, and the errors that it has met."""

    def __init__(self, chromium, *, language="en", javascript=True):
        self.context = chromium.new_context(
            locale=language, java_script_enabled=javascript, viewport={"width": WIDE, "height": HEIGHT}
        )
        self.context.set_default_timeout(PATIENCE_MS)
        self.context.add_init_script(REPORT_VIOLATIONS)
        self._errors, self._documents = [], set()
        self.context.on("console", self._note_message)
        self.context.on("weberror", lambda thrown: self._errors.append((str(thrown.error), thrown.page.url)))
        self.context.on("request", self._note_request)
        self.page = self.context.new_page()

    def close(self):
        """Returns the errors."""
        self.context.close()
        return [f"{text} ({url})" for text, url in self._errors if not self._is_harmless(text, url)]

    def _note_message(self, message):
        if message.type == "error":
            self._errors.append((message.text, message.location["url"]))

    def _note_request(self, request):
        if request.is_navigation_request():
            self._documents.add(request.url)

    def _is_harmless(self, text, url):
        """Chromium logs the status of an error page itself, and asks sites that name no icon for one."""
        is_status = text.startswith("Failed to load resource: the server responded with a status")
        return is_status and (url in self._documents or url.endswith("/favicon.ico"))


@pytest.fixture(scope="package")
def chromium():
    path = program("chromium", "chromium")
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright, playwright.chromium.launch(executable_path=path, args=FLAGS) as browser:
        yield browser


@pytest.fixture
def new_page(chromium):
    """Opens a page with no cookies. Takes the options of `Window`."""
    windows = []

    def open_window(**options):
        windows.append(Window(chromium, **options))
        return windows[-1].page

    yield open_window
    assert [error for window in windows for error in window.close()] == []


def plug_in_authenticator(page, *, is_passkey=True):
    """Chromium's virtual one, which agrees at once: a passkey's device, or else a plain security key with no PIN."""
    devtools = page.context.new_cdp_session(page)
    devtools.send("WebAuthn.enable")
    abilities = dict.fromkeys(("hasResidentKey", "hasUserVerification", "isUserVerified"), is_passkey)
    options = {"protocol": "ctap2", "transport": "internal" if is_passkey else "usb", **abilities}
    named = devtools.send("WebAuthn.addVirtualAuthenticator", {"options": options})
    return lambda command, **facts: devtools.send(f"WebAuthn.{command}", named | facts)


def check(page, name, *, axe=True):
    """The page fits a phone and meets WCAG 2.2 AA. If VHO_TEST_SCREENSHOTS names a folder, it is pictured there."""
    page.wait_for_load_state()
    if folder := os.environ.get("VHO_TEST_SCREENSHOTS"):
        page.mouse.move(0, 0)
        for shape, width in {"wide": WIDE, "narrow": NARROW}.items():
            _resize(page, width)
            # Hiding the caret takes an inline style, which our content policy forbids.
            page.screenshot(path=Path(folder, f"{name}-{shape}.png"), full_page=True, caret="initial")
    for width in (NARROW, NARROWEST):
        _resize(page, width)
        assert page.evaluate(OVERFLOW) == 0, f"{name} scrolls sideways at {width} px"
    violations = _violations(page) if axe else []
    assert not violations, "\n".join([f"{name} fails WCAG 2.2 AA:", *violations])
    _resize(page, WIDE)


def _violations(page):
    """Axe.run would carry the source and the whole report through Playwright's slow serialiser."""
    # It ends with the context. Detaching it would unplug the page's virtual authenticator too.
    devtools = page.context.new_cdp_session(page)
    script = f"{Axe().axe_script};\naxe.run({json.dumps(AXE_OPTIONS)}).then({SUM_UP})"
    answer = devtools.send("Runtime.evaluate", {"expression": script, "awaitPromise": True, "returnByValue": True})
    assert "exceptionDetails" not in answer, answer
    return answer["result"]["value"]


def _resize(page, width):
    page.set_viewport_size({"width": width, "height": HEIGHT})
