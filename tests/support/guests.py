"""A made-up guest in a browser of their own, and what they meet on the way to a service."""

import base64
from dataclasses import dataclass

from lxml import etree

from tests.support.peers.service import carry
from tests.support.visitor import Visitor

PASSWORD = "kilenc sárga gőzmozdony"
GIVEN_NAME = "Győző Űrsula"
SURNAME = "O'Példa-Szűcs & Őz"
MOST_PAGES = 6


def register(served, username, *options):
    names = ["--given-name", GIVEN_NAME, "--surname", SURNAME, "--mail", f"{username}@example.org"]
    served.run("user", "add", username, "--org", "uni", *names, *options, "--password-stdin", input=PASSWORD)
    return username


@dataclass(frozen=True)
class Visit:
    steps: list
    """The forms that the guest filled in at the VHO: "password", "terms" and "consent"."""
    response: etree._Element | None
    """None if it went by Artifact."""
    received: object


class Guest:
    def __init__(self, username):
        self.username = username
        self.browser = Visitor()

    def visit(self, service, *, consent="accept", **options):
        """With no options it opens the protected page, as people do."""
        page = self.browser.get(service.login_url(**options) if options else service.protected_url)
        return self.go_on(page, service, consent=consent)

    def log_out(self, service, **options):
        """Starts a logout at the service, and returns the first page that waits for the guest."""
        return carry(self.browser.get(service.logout_url(**options)))

    def go_on(self, page, service, *, consent="accept"):
        steps = []
        for _ in range(MOST_PAGES):
            assert page.status == 200, page.text
            if page.url.startswith(service.base_url) and not page.soup.form:
                return Visit(steps, None, service.received(page))
            if "SAMLResponse" in page.form_fields:
                response = etree.fromstring(base64.b64decode(page.form_fields["SAMLResponse"]))
                return Visit(steps, response, service.received(page.submit()))
            if "SAMLRequest" in page.form_fields:
                page = page.submit()
            elif page.soup.select("input[name=password]"):
                steps.append("password")
                page = page.submit(username=self.username, password=PASSWORD)
            else:
                steps.append("terms" if "terms" in page.form_fields else "consent")
                page = page.submit("accept" if steps[-1] == "terms" else consent)
        raise AssertionError(f"No response after {steps}:\n{page.text}")
