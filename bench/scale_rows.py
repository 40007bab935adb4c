"""Fills an instance with made-up people, identifiers and half a year of audit rows, in a few statements."""

from contextlib import contextmanager
from datetime import UTC, datetime
from itertools import product

from sqlalchemy import insert, text

from vho.core.audit import AuditRow
from vho.models.people import Identifier, Organisation, Person, SearchWord
from vho.models.statistics import EVERYWHERE
from vho.people.accounts import search, spellings
from vho.people.accounts.names import fold

ORGANISATIONS, SERVICES, DAYS, ROWS_EACH = 50, 200, 175, 10
GIVEN_NAMES = ["Anna", "Bence", "Chloé", "Dóra", "Emil", "Fatima", "Gábor", "Hana", "Iván", "Júlia", "Łukasz"]
SURNAMES = [
    "".join(parts)
    for parts in product(
        ["Al", "Bár", "Cser", "Dom", "Er", "Fü", "Gal", "Hor", "Kő", "Lan", "Mez", "Nyár", "Or", "Szil", "Tar", "Vad"],
        ["a", "be", "di", "go", "ka", "lé", "mo", "ni", "ra", "tö"],
        ["falvi", "házi", "mann", "nen", "ova", "sen", "ski", "son", "völgyi"],
    )
]
DIALECTS = {
    "sqlite": {
        "prepare": ["PRAGMA cache_size = -262144", "PRAGMA foreign_keys = OFF", "PRAGMA synchronous = OFF"],
        "numbers": "(WITH RECURSIVE s(n) AS (SELECT 0 UNION ALL SELECT n + 1 FROM s WHERE n + 1 < {}) SELECT n FROM s)",
        "moment": "datetime('{today}', ({}) || ' seconds') || '.000000'",
        "random": "randomblob(32)",
        "word": "lower(hex(randomblob(16)))",
        "json": "({})",
        # The product gathers no statistics for SQLite's planner, so neither does this.
        "finish": ["PRAGMA wal_checkpoint(TRUNCATE)"],
    },
    "postgresql": {
        # In the replica role, PostgreSQL checks no foreign keys.
        "prepare": ["SET session_replication_role = replica", "SET work_mem = '128MB'", "SET jit = off"],
        "numbers": "generate_series(0, CAST({} AS bigint) - 1) AS s(n)",
        "moment": "timestamp '{today}' + ({}) * interval '1 second'",
        "random": "sha256(int8send(n))",
        "word": "md5(CAST(n AS text))",
        "json": "CAST({} AS json)",
        "finish": ["VACUUM ANALYZE", "CHECKPOINT"],
    },
}


def fill(engine, people, today):
    """The server must be stopped. People get ids from 1000, and organisations from 100."""
    words = DIALECTS[engine.dialect.name]
    with engine.connect().execution_options(isolation_level="AUTOCOMMIT") as connection:
        for statement in words["prepare"]:
            connection.exec_driver_sql(statement)
        _add_organisations_and_names(connection)
        with _indexed_afterwards(connection, Person, SearchWord, Identifier, AuditRow):
            for statement in _rows(words, people, today):
                connection.execute(text(statement))
        for statement in [*_statistics(words, today), *words["finish"]]:
            connection.execute(text(statement))
    engine.dispose()


def _add_organisations_and_names(connection):
    usual = {"scope": "vho.example.org", "affiliations": ["affiliate"], "entitlement_prefixes": [], "mail_domains": []}
    usual |= {"default_months": 12, "longest_months": 24, "created_at": datetime.now(UTC)}
    places = [{"id": 100 + n, "slug": f"org{n}", "name": f"Example Institute {n}"} for n in range(ORGANISATIONS)]
    connection.execute(insert(Organisation).values(usual), places)
    for table, names in {"given_names": GIVEN_NAMES, "surnames": SURNAMES}.items():
        columns = "id integer PRIMARY KEY, name text, folded text, others text"
        connection.execute(text(f"CREATE TEMPORARY TABLE {table} ({columns})"))
        connection.execute(text(f"CREATE TEMPORARY TABLE {table}_words (id integer, word text, UNIQUE (id, word))"))
        rows, words = [], []
        for n, name in enumerate(names):
            spelt = spellings.of(name)
            others = "".join(f" {word}" for word in spelt - {fold(name)})
            rows.append({"id": n, "name": name, "folded": fold(name), "others": others})
            words += [{"id": n, "word": word} for word in spelt | search.marked(spelt)]
        connection.execute(text(f"INSERT INTO {table} VALUES (:id, :name, :folded, :others)"), rows)
        connection.execute(text(f"INSERT INTO {table}_words VALUES (:id, :word)"), words)


@contextmanager
def _indexed_afterwards(connection, *models):
    indexes = [index for model in models for index in model.__table__.indexes]
    for index in indexes:
        index.drop(connection)
    yield
    for index in indexes:
        index.create(connection)


def _rows(words, people, today):
    """Multiplying by a prime scatters the numbers, and squaring makes a few organisations and services the busiest."""

    def moment(seconds):
        return words["moment"].format(seconds, today=today)

    def skewed(number, among):
        return f"(({number}) % 997) * (({number}) % 997) * {among} / (997 * 997)"

    def service_of(person, which):
        number = f"({skewed(f'({person}) * 7907', SERVICES)} + {which}) % {SERVICES}"
        return f"'https://service' || ({number}) || '.example.org/shibboleth'"

    rows, json, word = people * ROWS_EACH, words["json"].format, words["word"]
    registered = moment(f"-86400 * {DAYS + 1} - n")
    named = f"""{words["numbers"].format(people)}
        JOIN given_names g ON g.id = n % {len(GIVEN_NAMES)} JOIN surnames f ON f.id = n * 7919 % {len(SURNAMES)}"""
    yield f"""
        INSERT INTO people (id, username, organisation_id, scope, given_name, surname, mail, mail_verified_by,
            affiliations, attributes, search_text, expires_on, suspended_at, activated_at, password_hash, seed,
            session_epoch, version, registered_at, registered_by, vouched_by, test_services, is_migrated)
        SELECT 1000 + n, 'guest' || n, 100 + {skewed("n", ORGANISATIONS)}, 'vho.example.org', g.name, f.name,
            g.folded || '.' || f.folded || n || '@example.org', 'link', '["affiliate"]', '{{}}',
            ' ' || f.folded || ' ' || g.folded || ' guest' || n || '@ vho. example. org '
                || g.folded || '. ' || f.folded || n || '@ example. org' || f.others,
            date({moment("86400 * (n * 7919 % 421 - 55)")}), CASE WHEN n % 47 = 0 THEN {registered} END, {registered},
            '$argon2id$v=19$m=19456,t=2,p=1$' || {word} || '$' || {word}, {words["random"]},
            0, 1, {registered}, 'command', 'Example Sponsor', '[]', false
        FROM {named}
    """
    for alias, table in {"g": "given_names", "f": "surnames"}.items():
        theirs = f"{named} JOIN {table}_words w ON w.id = {alias}.id"
        yield f"INSERT INTO search_words (word, person_id) SELECT w.word, 1000 + n FROM {theirs}"
    for held in ("f.folded || n", "'guest' || n", "'vho'", "'example'", "'org'"):
        yield f"INSERT INTO search_words (word, person_id) SELECT {held}, 1000 + n FROM {named}"
    yield f"""
        INSERT INTO identifiers (person_id, service, kind, value, hash, origin, created_at)
        SELECT 1000 + n % {people}, {service_of(f"n % {people}", f"n / {people}")}, 'name-id', {word},
            {words["random"]}, 'derived', {moment(f"-86400 * {DAYS}")}
        FROM {words["numbers"].format(rows)}
    """
    # By day, so that each row has the same date in UTC as in the instance's zone.
    when = f"86400 * (n * {DAYS} / {rows} - {DAYS}) + 6 * 3600 + n * {DAYS} % {rows} * 14 * 3600 / {rows}"
    who = f"n * 7919 % 1000003 % {people}"
    answered = f"""'{{"assertion_id": "_' || {word} || '", "attributes": ["eduPersonPrincipalName", "mail"]}}'"""
    details = f"""CASE WHEN n % 20 < 13 THEN {answered} WHEN n % 20 < 19 THEN '{{}}'
        ELSE '{{"cause": "wrong_password"}}' END"""
    yield f"""
        INSERT INTO audit (at, event, actor, address, username, organisation, service, details)
        SELECT {moment(when)},
            CASE WHEN n % 20 < 13 THEN 'sign_on.answered' WHEN n % 20 < 19 THEN 'session.signed_in'
                ELSE 'session.sign_in_failed' END,
            'guest' || ({who}), '192.0.2.' || (n % 251), 'guest' || ({who}), 'org' || ({skewed(who, ORGANISATIONS)}),
            {service_of(who, f"n / 20 % {ROWS_EACH}")}, {json(details)}
        FROM {words["numbers"].format(rows)}
    """


def _statistics(words, today):
    """What `counting.roll_up` would have stored by now."""
    past = f"FROM audit WHERE at < '{today}' AND actor LIKE 'guest%' AND event ="
    for kind, subject, number, event in [
        ("sign_ons", "service", "*", "sign_on.answered"),
        ("people", "''", "DISTINCT username", "sign_on.answered"),
        ("failures", "details ->> 'cause'", "*", "session.sign_in_failed"),
    ]:
        yield f"""
            INSERT INTO statistics_figures (kind, day, organisation, subject, number)
            SELECT '{kind}', date(at), organisation, {subject}, count({number}) {past} '{event}' GROUP BY 2, 3, 4
        """
    yield f"""
        INSERT INTO statistics_figures (kind, day, organisation, subject, number)
        SELECT kind, day, '{EVERYWHERE}', subject, sum(number) FROM statistics_figures WHERE day < '{today}'
        GROUP BY kind, day, subject
    """
    yield f"""
        INSERT INTO statistics_days (day, people, counted_at, is_final)
        SELECT day, number, {words["moment"].format(0, today=today)}, true FROM statistics_figures
        WHERE kind = 'people' AND organisation = '{EVERYWHERE}' AND day < '{today}'
    """
