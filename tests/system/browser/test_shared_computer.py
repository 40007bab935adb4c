"""The next person presses Back and Reload, in a Chromium that keeps pages in memory as it does for real visitors."""

import time
from contextlib import ExitStack
from types import SimpleNamespace

import pytest
from playwright.sync_api import Error
from werkzeug import Response

from tests.support.admin import appoint
from tests.support.authenticator import App
from tests.support.chromium import FLAGS, Window
from tests.support.factor_steps import MFA, asking_for
from tests.support.logout import Peer
from tests.support.programs import program
from tests.support.site import PASSWORD
from tests.system.browser.guest import Guest
from tests.system.browser.nearby import PATIENCE, line, site, wiki  # noqa: F401
from vho.core.actors import COMMAND
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle

PRIVATE = ("Példa", "anna@", "Recovery codes of", "type this key", PASSWORD)
LOOK = """document.readyState == "complete" && !document.body.hidden && !window.isLeft &&
    [location.href, document.body.innerText, ...[...document.querySelectorAll("input")].map(one => one.value)]"""


@pytest.fixture(scope="module")
def remembering(chromium):
    with chromium.browser_type.launch(
        executable_path=program("chromium", "chromium"),
        args=FLAGS,
        ignore_default_args=["--disable-back-forward-cache"],
    ) as browser:
        yield browser


class Computer(Guest):
    """Playwright loses track of a page that comes from memory, so the history is walked by DevTools."""

    def __init__(self, page, site, wiki, line, *, javascript):  # noqa: F811
        super().__init__(page)
        self.site, self.wiki, self.line, self.javascript = site, wiki, line, javascript
        self.devtools = page.context.new_cdp_session(page)

    def visit(self, path):
        self.open(self.site.url + path)

    def sign_in_at(self, path):
        self.visit(path)
        self.sign_in("anna")

    def go_on(self, heading):
        if not self.javascript:
            self.press("Continue")
        self.sees(heading)

    def back(self):
        return self._go_to(self.devtools.send("Page.getNavigationHistory")["entries"][-2])

    def walk_back(self):
        """All that our pages in the history show: by Back alone, then with a reload of each that a form led to."""
        history = self.devtools.send("Page.getNavigationHistory")["entries"]
        ours = [entry for entry in history if entry["url"].startswith(self.site.url)]
        seen = [self._go_to(entry) for entry in reversed(ours) if entry is not history[-1]]
        seen.append(self._after("Page.reload"))
        for entry in ours[1:]:
            if entry["transitionType"] not in ("link", "typed"):
                seen += [self._go_to(entry), self._after("Page.reload")]
        return seen

    def _go_to(self, entry):
        return self._after("Page.navigateToHistoryEntry", entryId=entry["id"])

    def _after(self, command, **facts):
        self._evaluate("window.isLeft = true; addEventListener('pagehide', () => window.isLeft = false)")
        self.devtools.send(command, facts)
        deadline = time.monotonic() + PATIENCE
        while not (shown := self._evaluate(LOOK)):
            assert time.monotonic() < deadline, "no page has come"
            time.sleep(0.02)
        return " ".join(shown)

    def _evaluate(self, script):
        try:
            answer = self.devtools.send("Runtime.evaluate", {"expression": script, "returnByValue": True})
        except Error:  # The page is changing.
            return None
        return answer["result"].get("value")


@pytest.fixture
def computer(javascript, remembering, site, wiki, line):  # noqa: F811
    window = Window(remembering, javascript=javascript)
    yield Computer(window.page, site, wiki, line, javascript=javascript)
    window.close()


def browse(computer):
    computer.site.person()
    computer.sign_in_at("/account")
    computer.page.get_by_role("link", name="Second factors").click()


def from_the_recovery_codes(computer):
    browse(computer)
    computer.visit("/account/factors/app")
    app = App(computer.page.locator("a[href^=otpauth]").get_attribute("href"), computer.site.runtime.clock)
    computer.field("Code from the app").fill(app.code())
    computer.press("Add the app")
    computer.sees("Save your recovery codes")
    computer.press("Sign out")


def from_the_account(computer):
    browse(computer)
    computer.press("Sign out")


def from_the_start_page(computer):
    browse(computer)
    computer.visit("/")
    computer.press("Sign out")


def from_the_admin_pages(computer):
    appoint(computer.site, "anna", surname="Példa")
    computer.sign_in_at("/admin")
    computer.go_on("What needs doing")
    computer.visit("/admin/people/anna")
    computer.press("Sign out")


def in_a_sign_in(button, *, terms=True, **asked):
    def leave(computer):
        computer.site.person(terms=terms)
        computer.open(computer.wiki.login_url(**asked))
        computer.sign_in("anna")
        computer.press(button)
        if button not in ("Sign out", "Use another account"):
            computer.go_on("NoAuthnContext" if asked else "RequestDenied")

    return leave


def service_in_the_session(computer):
    browse(computer)
    peer, same = Peer(computer.site, ExitStack(), "blog", "redirect"), computer.site.visitor()
    for cookie in computer.page.context.cookies():
        same.http.cookies.set(cookie["name"], cookie["value"], domain="localhost.local")
    peer.sign_on(same)
    return peer


def at_a_service(computer):
    peer = service_in_the_session(computer)
    peer.send(SimpleNamespace(get=lambda url, **_: computer.open(url)), peer.request(asynchronous=True))


def behind_the_browsers_back(computer):
    peer = service_in_the_session(computer)
    computer.open(f"{computer.wiki.url}/landed")
    peer.call(peer.request(Destination=None))


def never_after_a_refusal(computer):
    anna, runtime = computer.site.person(), computer.site.runtime
    with runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, anna)
    computer.sign_in_at("/account")
    computer.sees("Your account is suspended")
    computer.visit("/help")
    with runtime.writing(COMMAND) as work:
        lifecycle.resume(work, accounts.find(work, "anna"))


def never_after_a_lost_password(computer):
    computer.site.person()
    computer.visit("/account")
    computer.line.application = Response("<h1>Bad gateway</h1>", 502, {"Cache-Control": "no-store"}, "text/html")
    computer.sign_in("anna")
    computer.sees("Bad gateway")
    computer.line.application = computer.site.application
    [sending] = [cookie for cookie in computer.page.context.cookies() if "sending" in cookie["name"]]
    assert 0 < sending["expires"] < time.time() + 11
    computer.page.context.clear_cookies(name=sending["name"])
    computer.page.reload()
    assert "Fill it in once more" in computer.page.inner_text("main")
    computer.visit("/help")


WAYS = {
    "account": from_the_account,
    "recovery codes": from_the_recovery_codes,
    "start page": from_the_start_page,
    "admin pages": from_the_admin_pages,
    "consent page": in_a_sign_in("Sign out"),
    "another account": in_a_sign_in("Use another account"),
    "do not share": in_a_sign_in("Do not share"),
    "do not accept": in_a_sign_in("Do not accept", terms=False),
    "not now": in_a_sign_in("Not now, go back", inner=asking_for(MFA)),
    "service": at_a_service,
    "refused": never_after_a_refusal,
}
NEEDING_A_SCRIPT = {"back channel": behind_the_browsers_back, "lost password": never_after_a_lost_password}
ALIKE_WITH_A_SCRIPT = {"recovery codes", "start page", "consent page", "another account", "do not accept", "not now"}
"""A script adds nothing to these that it does not add to another way, and hides what Back would show without it."""
CASES = [pytest.param(way, False, id=f"plain-{name}") for name, way in WAYS.items()] + [
    pytest.param(way, True, id=f"script-{name}", marks=[pytest.mark.long] if name in ALIKE_WITH_A_SCRIPT else [])
    for name, way in (WAYS | NEEDING_A_SCRIPT).items()
]


@pytest.mark.parametrize("javascript", [False])
def test_this_chromium_does_keep_pages_in_memory(computer):
    browse(computer)
    computer.sees("Your second factors")
    computer.line.application = Response(status=500)
    assert "anna@" in computer.back()


@pytest.mark.parametrize(("way", "javascript"), CASES)
def test_back_and_reload_show_nothing_of_the_guest_and_sign_nobody_in(computer, way):
    way(computer)
    computer.page.wait_for_load_state()
    seen = computer.walk_back()
    assert len(seen) >= 3
    assert [page for page in seen if any(words in page for words in PRIVATE)] == []
    assert computer.site.rows("sessions") == computer.site.rows("admin_sessions") == []
