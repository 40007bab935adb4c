"""Fixtures for the product's pages, served in the test's own process on the test's clock."""

import secrets
from base64 import b64encode
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from datetime import timedelta
from functools import cache
from threading import Barrier

import pytest
from jinja2 import MemcachedBytecodeCache
from sqlalchemy import event, select
from werkzeug.routing import Rule

import wsgi
from tests.support.feeds import publish
from tests.support.saml import credential, open_response, redirect_query, request_xml, service_xml
from tests.support.visitor import Visitor
from vho.attributes.catalogue import CATALOGUE
from vho.core.actors import COMMAND
from vho.core.db.schema import Base
from vho.core.errors import NotFound, Refusal
from vho.federation import keys
from vho.people.accounts import accounts
from vho.people.activation import links
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.organisations import organisations
from vho.people.organisations.organisations import Profile

PASSWORD = "plum tractor under glass"
REQUESTED = {"eduPersonTargetedID": True, "eduPersonPrincipalName": True, "displayName": False, "mail": False}


class Compiled(dict):
    def set(self, key, code):
        self[key] = code


@cache
def compiled_templates():
    """Compiling them again for each test would take longer than most tests."""
    return MemcachedBytecodeCache(Compiled())


@pytest.fixture(scope="session", autouse=True)
def compiled_routes():
    """So would compiling each route's URL builder, which depends on the route's text and defaults alone."""
    builders, compile_builder = {}, Rule._compile_builder

    def cached(rule, append_unknown=True):
        key = rule.rule, repr(rule.defaults), append_unknown
        if key not in builders:
            builders[key] = compile_builder(rule, append_unknown)
        return builders[key]

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Rule, "_compile_builder", cached)
        yield


class Site:
    def __init__(self, runtime):
        self.runtime, self.url = runtime, runtime.settings.base_url
        self.application = wsgi.build(runtime)
        self.apps = [self.application.default, self.application.by_prefix["admin"]]
        for app in self.apps:
            app.jinja_env.bytecode_cache = compiled_templates()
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
                account = credentials.set_password(work, account, passwords.hash_of(work.settings, password))
            if password and terms:
                credentials.accept_terms(work, account)
            return accounts.find(work, username)

    def service(self, host="wiki", *, requested=REQUESTED, edit=str, **metadata):
        """Publishes the service in a signed feed, or changes it there. `requested` maps names to isRequired."""
        service = Service(self, f"https://{host}.example.org/sp", metadata.setdefault("key", credential("service")))
        wishes = [(CATALOGUE[name].saml_name if name in CATALOGUE else name, need) for name, need in requested.items()]
        xml = service_xml(service.entity_id, requested=wishes, **{"name": host.title(), **metadata})
        self.entities[host] = edit(xml)
        publish(self.runtime, *self.entities.values())
        return service

    def link(self, username="anna"):
        with self.runtime.writing(COMMAND) as work:
            return links.issue(work, accounts.find(work, username)).url

    def rows(self, table):
        with self.runtime.reading() as work:
            rows = select(Base.metadata.tables[table])
            return work.execute(rows.order_by(*Base.metadata.tables[table].primary_key)).all()

    def stored(self):
        return {table: self.rows(table) for table in Base.metadata.tables}

    @contextmanager
    def statements(self):
        """Gathers the SQL that is run meanwhile, but for the BEGIN that only SQLite is sent."""
        seen = []

        def note(_connection, _cursor, statement, parameters, _context, is_batch):
            if not statement.startswith("BEGIN"):
                seen.extend([statement] * (len(parameters) if is_batch else 1))

        event.listen(self.runtime.engine, "before_cursor_execute", note)
        yield seen
        event.remove(self.runtime.engine, "before_cursor_execute", note)

    @property
    def certificate(self):
        with self.runtime.reading() as work:
            return keys.current(work, keys.KeyUse.SIGNING).certificate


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


def in_days(site, days):
    """By the instance's calendar, which around midnight is a day ahead of the clock's."""
    return site.runtime.clock().astimezone(site.runtime.settings.zone).date() + timedelta(days=days)


def go_through(page, username="anna", password=PASSWORD):
    if page.soup.select_one("input[name=password]"):
        page = page.submit(username=username, password=password)
    for _terms_then_consent in range(2):
        if page.soup.select_one("button[name=accept]"):
            page = page.submit("accept")
    return page


def activate(site, link):
    return site.visitor().get(link).submit("accept", approve="yes", password=PASSWORD, password_again=PASSWORD)


def at_once(action, arguments):
    """Runs the action on each argument in a thread of its own. Returns the results, and a refusal as a result."""
    start = Barrier(len(arguments))

    def run(argument):
        start.wait()
        try:
            return action(argument)
        except Refusal as refusal:
            return refusal

    with ThreadPoolExecutor(len(arguments)) as pool:
        return list(pool.map(run, arguments))


@pytest.fixture
def site(runtime):
    return Site(runtime)
