"""Fixtures for the product's pages, served in the test's own process on the test's clock."""

import secrets
from base64 import b64encode

import pytest

import wsgi
from tests.support.feeds import publish
from tests.support.saml import credential, open_response, redirect_query, request_xml, service_xml
from tests.support.visitor import Visitor
from vho import keys
from vho.actors import COMMAND
from vho.attributes.catalogue import CATALOGUE
from vho.people import accounts, credentials, documents, lifecycle, organisations, passwords
from vho.people.details import Details
from vho.people.organisations import Profile
from vho.refusals import NotFound

PASSWORD = "plum tractor under glass"
REQUESTED = {"eduPersonTargetedID": True, "eduPersonPrincipalName": True, "displayName": False, "mail": False}


class Site:
    def __init__(self, runtime):
        self.runtime, self.url = runtime, runtime.settings.base_url
        self.application = wsgi.build(runtime)
        self.entities = {}

    def visitor(self, **options):
        return Visitor({self.url: self.application}, **options)

    def organisation(self, slug="uni", **profile):
        with self.runtime.writing(COMMAND) as work:
            try:
                return organisations.find(work, slug)
            except NotFound:
                return organisations.add(work, slug, Profile(**{"name": f"Example {slug}", **profile}))

    def person(self, username="anna", org="uni", *, password=PASSWORD, terms=True, **details):
        """Active, with a verified address, and past the terms, unless told otherwise."""
        self.organisation(org)
        usual = {"given_name": "Anna", "surname": "Példa", "mail": f"{username}@example.org", "mail_verified": True}
        with self.runtime.writing(COMMAND) as work:
            account = lifecycle.register(work, organisations.find(work, org), username, Details(**usual | details))
            if password:
                credentials.set_password(work, account, passwords.hash_of(work.settings, password))
            if password and terms:
                credentials.accept_terms(work, account, documents.current(work, documents.Kind.TERMS).version)
            return accounts.find(work, username)

    def service(self, host="wiki", *, requested=REQUESTED, **metadata):
        """Publishes the service in a signed feed, or changes it there. `requested` maps names to isRequired."""
        service = Service(self, f"https://{host}.example.org/sp", metadata.setdefault("key", credential("service")))
        wishes = [(CATALOGUE[name].saml_name if name in CATALOGUE else name, need) for name, need in requested.items()]
        self.entities[host] = service_xml(service.entity_id, requested=wishes, **{"name": host.title(), **metadata})
        publish(self.runtime, *self.entities.values())
        return service

    @property
    def certificate(self):
        with self.runtime.reading() as work:
            return keys.current(work, keys.Use.SIGNING).certificate


class Service:
    def __init__(self, site, entity_id, key):
        self.site, self.entity_id, self.key = site, entity_id, key

    def request(self, **options):
        usual = {
            "now": self.site.runtime.clock(),
            "destination": f"{self.site.url}/saml/sso",
            "id": f"_{secrets.token_hex()}",
        }
        return request_xml(self.entity_id, **usual | options)

    def ask(self, visitor, *, relay_state=None, signed=False, post=False, **options):
        """Sends the visitor to us with an AuthnRequest, and returns the page that they land on."""
        xml, endpoint = self.request(**options), f"{self.site.url}/saml/sso"
        if post:
            return visitor.post(endpoint, {"SAMLRequest": b64encode(xml.encode()), "RelayState": relay_state})
        return visitor.get(f"{endpoint}?{redirect_query(xml, relay_state, self.key if signed else None)}")

    def receive(self, page):
        assert "SAMLResponse" in page.text, f"{page.status}: {page.words}"
        assert page.soup.form["action"].startswith(self.entity_id)
        return open_response(page.form_fields["SAMLResponse"], self.site.certificate, self.key)

    def sign_on(self, visitor, username="anna", **options):
        """Gives the password and agrees, as far as that is asked, and returns what the service receives."""
        return self.receive(go_through(self.ask(visitor, **options), username))


def go_through(page, username="anna", password=PASSWORD):
    if page.soup.select_one("input[name=password]"):
        page = page.submit(username=username, password=password)
    for _terms_then_consent in range(2):
        if page.soup.select_one("button[name=accept]"):
            page = page.submit("accept")
    return page


@pytest.fixture
def site(runtime):
    return Site(runtime)
