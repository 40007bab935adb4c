"""A sign-on, a search and the dashboard in a large instance, compared with an instance a tenth of its size."""

import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import datetime, timedelta
from functools import partial
from statistics import median

from lxml import html
from sqlalchemy import text

from admin.web.common.paging import PAGE_SIZE
from bench import product, report, scale_rows
from bench.client import PASSWORD, PERSON, USERNAME, WrongReply, service_metadata
from bench.machine import MIB
from tests.support.admin import past_the_choice
from tests.support.postgres import Postgres
from tests.support.saml import credential
from tests.support.site import go_through
from tests.support.visitor import Visitor
from vho.operations.instance import open_runtime

MOST_GROWTH = 1.2
DATABASES = ("SQLite", "PostgreSQL")
SQLITE_BYTES = "SELECT page_count * page_size FROM pragma_page_count, pragma_page_size"
POSTGRES_BYTES = "SELECT pg_database_size(current_database())"
REQUESTS = 8
"""Requests of each kind per round."""
SEARCHES = {
    "Search for a rare name": (PERSON["displayName"][0], f"username = '{USERNAME}'"),
    "Search for an address": ("anna.alafalvi0@example.org", "mail = 'anna.alafalvi0@example.org'"),
    "Search for a full name that 1 in 16,000 have": ("Anna Alafalvi", "given_name = 'Anna' AND surname = 'Alafalvi'"),
    "Search for a given name that 1 in 11 have": ("julia", "given_name = 'Júlia'"),
    "Search for a surname that 1 in 1,440 have": ("Vadbeson", "surname = 'Vadbeson'"),
    "Search for three letters that 1 in 16 surnames begin with": ("vad", "surname LIKE 'Vad%'"),
}
"""What is typed, and whom it must find. The last is the worst case: many hits, late in the alphabet."""
MANAGER, OF_MANAGER = "made.up", "organisation_id = 100"
MANAGER_SEARCHES = {
    "A manager's search for an address": SEARCHES["Search for an address"],
    "A manager's search for that given name": SEARCHES["Search for a given name that 1 in 11 have"],
}


def run(people, rounds):
    sizes = people // 10, people
    with ExitStack() as stack:
        postgres = stack.enter_context(Postgres())
        urls = {
            (database, size): postgres.create() if database == "PostgreSQL" else None
            for size in reversed(sizes)
            for database in DATABASES
        }
        # Two threads would each make a key of their own.
        service_metadata()
        credential("federation")
        with ThreadPoolExecutor(2) as pool:
            made = pool.map(partial(Instance, stack), urls.values(), [size for _, size in urls])
            instances = dict(zip(urls, made, strict=True))
        for instance in instances.values():
            instance.sign_in()
        times = defaultdict(list)
        for _ in range(1 + rounds):
            for database in DATABASES:
                pair = [instances[database, size] for size in sizes]
                for work in pair[0].work:
                    times[work, database].append(_milliseconds([instance.work[work] for instance in pair]))

    rows, missed = [], []
    for (work, database), (_warm_up, *measured) in times.items():
        small, large = zip(*measured, strict=True)
        ratios = [more / fewer for fewer, more in zip(small, large, strict=True)]
        rows.append([work, database, *map(report.with_spread, (small, large, ratios))])
        if median(ratios) > MOST_GROWTH:
            missed.append(f"{work.lower()} on {database}")
    report.table(
        f"Ten times the people, identifiers and audit rows ({rounds} rounds of {REQUESTS})",
        ["Time to the reply", "Database", *(f"{size:,} people, ms" for size in sizes), "Ratio"],
        rows,
    )
    print(*(f"{name} holds the larger in {instances[name, people].mebibytes:,.0f} MiB." for name in DATABASES))
    exceptions = f" (not {', '.join(missed)})" if missed else ""
    return report.verdict(f"within {MOST_GROWTH - 1:.0%} of the smaller instance{exceptions}", not missed)


class Instance:
    """Each operation makes one request, and returns a function that checks its reply."""

    def __init__(self, stack, database_url, people):
        self.served, _, self.client = stack.enter_context(product.running(database_url=database_url))
        self.people, self.operator, self.manager = people, Visitor(), Visitor()
        self.searches = {title: (self.operator, words, whom) for title, (words, whom) in SEARCHES.items()}
        for title, (words, whom) in MANAGER_SEARCHES.items():
            self.searches[title] = self.manager, words, f"{whom} AND {OF_MANAGER}"
        searches = {title: partial(self.search, title) for title in self.searches}
        self.work = {"Sign-on": self.sign_on, **searches, "Dashboard": self.dashboard}
        self._fill()

    def _fill(self):
        self.served.run("admin", "grant", USERNAME, "--role", "operator")
        details = ["--given-name", "Made", "--surname", "Up", "--password-stdin"]
        self.served.run("user", "add", MANAGER, "--org", "uni", *details, input=PASSWORD)
        self.served.stop()
        runtime = open_runtime(self.served.home)
        today = datetime.now(runtime.settings.zone).date()
        scale_rows.fill(runtime.engine, self.people, today)
        days = {"first": today - timedelta(days=29), "today": today, "end": today + timedelta(weeks=8)}
        with runtime.reading() as work:
            self.failures, self.endings = (
                work.execute(text(f"SELECT count(*) FROM {rows.format(**days)}")).scalar_one()
                for rows in (
                    "audit WHERE event = 'session.sign_in_failed' AND at >= '{first}'",
                    "people WHERE suspended_at IS NULL AND expires_on >= '{today}' AND expires_on < '{end}'",
                )
            )
            is_sqlite = runtime.engine.dialect.name == "sqlite"
            self.mebibytes = work.execute(text(SQLITE_BYTES if is_sqlite else POSTGRES_BYTES)).scalar_one() / MIB
            self.found = {
                title: work.execute(text(f"SELECT username FROM people WHERE {whom} ORDER BY search_text"))
                .scalars()
                .all()
                for title, (_who, _words, whom) in self.searches.items()
            }
        runtime.engine.dispose()
        self.served.run("admin", "grant", MANAGER, "--role", "manager", "--org", "org0")
        self.served.start()

    def sign_in(self):
        go_through(past_the_choice(self.operator.get(f"{self.served.base_url}/admin")), USERNAME, PASSWORD).submit()
        go_through(past_the_choice(self.manager.get(f"{self.served.base_url}/admin")), MANAGER, PASSWORD).submit()

    def sign_on(self):
        return partial(self.client.check, *self.client.ask())

    def search(self, title):
        (who, words, _whom), found = self.searches[title], self.found[title]
        caption = "1 person" if len(found) == 1 else f"{len(found)} people"
        shown = "//caption | //tbody/tr/th/span[1]"
        return self._page(who, "/admin/people", {"q": words}, shown, [caption, *found[:PAGE_SIZE]])

    def dashboard(self):
        return self._page(
            self.operator,
            "/admin/dashboard",
            {},
            "//dl[@class='totals']/div[position() > 2]/dd",
            [f"{self.failures:,}", f"{self.endings:,}"],
        )

    def _page(self, who, path, query, selector, expected):
        reply = who.http.get(self.served.base_url + path, params=query, timeout=60)

        def check():
            found = [element.text for element in html.fromstring(reply.text).xpath(selector)]
            if (reply.status_code, found) != (200, expected):
                raise WrongReply(f"{path}: {reply.status_code} with {found} instead of {expected}")

        return check


def _milliseconds(asks):
    """The median of each. The requests are interleaved, so that noise affects them alike."""
    spans, checks = {ask: [] for ask in asks}, []
    for number in range(REQUESTS):
        for ask in asks[:: -1 if number % 2 else 1]:
            before = time.perf_counter()
            checks.append(ask())
            spans[ask].append(1000 * (time.perf_counter() - before))
    for check in checks:
        check()
    return [median(spans[ask]) for ask in asks]
