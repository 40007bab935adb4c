"""A guest at a browser, who finds things by the words on the page, in their own language."""

from playwright.sync_api import expect

from tests.support.chromium import check
from tests.support.site import PASSWORD
from vho.core.i18n import translations


class Guest:
    def __init__(self, page, language="en"):
        self.page, self.language = page, language

    def words(self, english, **facts):
        return translations(self.language).gettext(english).format(**facts)

    def open(self, url):
        return self.page.goto(url)

    def field(self, label):
        return self.page.get_by_label(self.words(label), exact=True)

    def press(self, button):
        self.page.get_by_role("button", name=self.words(button), exact=True).click()

    def sign_in(self, username, password=PASSWORD):
        self.field("Username").fill(username)
        self.field("Password").fill(password)
        self.press("Sign in")

    def choose_password(self, password=PASSWORD):
        self.field("New password").fill(password)
        self.field("The same password again").fill(password)

    def activate(self):
        self.field("My details are right, and I accept the terms of use.").check()
        self.choose_password()
        self.press("Activate my account")

    def sees(self, heading, *, checked_as=None, axe=True, **facts):
        expect(self.page.locator("h1")).to_have_text(self.words(heading, **facts))
        if checked_as:
            expect(self.page.locator("html")).to_have_attribute("lang", self.language)
            check(self.page, f"{checked_as}-{self.language}", axe=axe)
