"""Asking for an authentication context, and answering the pages of second factors."""

from tests.support.authenticator import App
from tests.support.site import PASSWORD

CLASSES = "urn:oasis:names:tc:SAML:2.0:ac:classes:"
MFA, SFA = "https://refeds.org/profile/mfa", "https://refeds.org/profile/sfa"
PROTECTED, PLAIN = f"{CLASSES}PasswordProtectedTransport", f"{CLASSES}Password"


def asking_for(*classes, comparison="exact"):
    listed = "".join(f"<saml:AuthnContextClassRef>{uri}</saml:AuthnContextClassRef>" for uri in classes)
    return f'<samlp:RequestedAuthnContext Comparison="{comparison}">{listed}</samlp:RequestedAuthnContext>'


def step_of(page):
    marks = {
        "response": "[name=SAMLResponse]",
        "password": "[name=password]",
        "enrolment": "[name=enrol]",
        "factor": "[name=code], form[data-passkey]",
        "codes": "#codes",
    }
    return next((step for step, mark in marks.items() if page.soup.select_one(mark)), page.heading)


def give_password(page, username="anna", password=PASSWORD):
    return page.submit(username=username, password=password)


def use_passkey(page, key):
    form = page.soup.select_one("form[data-passkey]")
    return page.submit(passkey=getattr(key, form["data-passkey"])(form["data-options"]))


def app_on(page, clock):
    return App(page.soup.select_one("a[href^='otpauth:']")["href"], clock)


def codes_on(page):
    return [code.get_text() for code in page.soup.select("#codes code")]
