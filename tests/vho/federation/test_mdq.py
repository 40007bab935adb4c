"""MDQ sources, against a loopback responder."""

import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from lxml import etree

from tests.support.admin import appoint, sign_in_as
from tests.support.feeds import publish, stored_source, trust_in
from tests.support.mdq import Responder
from tests.support.metadata import entity, idp_role, named_service
from tests.support.saml import credential
from tests.support.soap import fault_of, message
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.federation import sources, store, trust
from vho.federation.mdq import cache as mdq_cache
from vho.federation.mdq import client as mdq_client
from vho.federation.mdq import lookup as mdq_lookup
from vho.models.federation import UnlistedName
from vho.operations.jobs import due_times, feeds
from vho.protocols.saml import services

LIBRARY, OTHER = "https://library.example.org/sp", "https://other.example.org/sp"


def down(request):
    request.reply(503)


def trickle(request):
    request.wfile.write(b"HTTP/1.1 200 OK\r\nX-Slow: ")
    while not request.server.closing.wait(0.1):
        request.wfile.write(b".")


@pytest.fixture
def responder(runtime, clock):
    with Responder(clock) as running:
        sources.add(runtime, "mdx", running.url, trust_in(), mdq=True)
        running.hold(named_service("Library", LIBRARY))
        running.asked.clear()
        yield running


def name_of(runtime, entity_id=LIBRARY):
    return mdq_lookup.find_or_fetch(runtime, entity_id, services.find).provider.presentation.names["en"]


def state(runtime):
    with runtime.reading() as work:
        return sources.state(work, sources.find(work, "mdx"))


@pytest.mark.postgres
def test_what_was_cached_on_a_fast_clock_is_refreshed_once_it_is_corrected(runtime, responder, clock):
    clock.advance(hours=2)
    feeds.refresh_due(runtime)
    assert name_of(runtime) == "Library"
    clock.advance(hours=-2)
    responder.hold(named_service("Renamed", LIBRARY))
    due_times.reset_future_times(runtime)
    feeds.refresh_due(runtime)
    assert name_of(runtime) == "Renamed"


@pytest.mark.postgres
def test_an_entity_is_cached_refreshed_by_the_job_and_removed_by_a_404(runtime, responder, clock):
    assert name_of(runtime) == "Library"
    assert responder.requests[-1]["Accept"] == "application/samlmetadata+xml"
    clock.advance(minutes=9)
    feeds.refresh_due(runtime)
    clock.advance(minutes=2)
    assert (name_of(runtime), responder.asked) == ("Library", [LIBRARY])
    feeds.refresh_due(runtime)
    assert responder.requests[-1]["If-None-Match"]

    responder.hold(named_service("Renamed", LIBRARY))
    clock.advance(minutes=11)
    feeds.refresh_due(runtime)
    assert (name_of(runtime), stored_source(runtime, "mdx").service_count) == ("Renamed", 1)

    responder.documents.clear()
    clock.advance(minutes=11)
    feeds.refresh_due(runtime)
    with pytest.raises(store.UnknownService):
        name_of(runtime)
    assert (len(responder.asked), stored_source(runtime, "mdx").entity_count) == (4, 0)
    sources.remove(runtime, "mdx")


@pytest.mark.settings(federation={"mdq_timeout": "1s"})
@pytest.mark.parametrize(
    ("spoil", "reason"),
    [
        (lambda r, _: setattr(r, "trouble", lambda request: request.hang()), "sent nothing"),
        (lambda r, _: setattr(r, "trouble", down), "503"),
        (lambda r, name: r.hold(named_service("Forged", name), signer="stranger"), "ignature"),
        (lambda r, name: r.hold(named_service("Forged", "https://else.example.org/sp"), under=name), "instead"),
        (lambda r, name: r.hold(named_service("Forged", name), days=None), "no validUntil"),
        (lambda r, name: r.documents.update({name: b" " * (2**20 + 1)}), "more than 1"),
    ],
    ids=["slow", "down", "wrongly signed", "another entity", "no expiry", "huge"],
)
def test_a_bad_responder_changes_nothing_and_lets_no_lower_source_in(runtime, responder, clock, spoil, reason):
    publish(runtime, named_service("Lower", LIBRARY), named_service("Lower", OTHER))
    assert name_of(runtime) == "Library"
    spoil(responder, LIBRARY)
    spoil(responder, OTHER)
    with pytest.raises(mdq_lookup.Unanswered, match=reason):
        name_of(runtime, OTHER)
    with pytest.raises(Refusal, match=reason):
        sources.refresh(runtime, "mdx")
    clock.advance(days=2)
    assert (name_of(runtime), state(runtime)) == ("Library", "failing")

    clock.advance(days=2)
    responder.trouble = down
    with pytest.raises(mdq_lookup.Unanswered):
        name_of(runtime)
    responder.trouble = None
    responder.hold(named_service("Back", LIBRARY))
    assert (name_of(runtime), state(runtime)) == ("Back", "ok")


@pytest.mark.settings(federation={"mdq_timeout": "1s"})
def test_headers_that_trickle_are_cut_off(runtime, responder):
    responder.trouble = trickle
    with pytest.raises(mdq_lookup.Unanswered, match="mdq_timeout"):
        name_of(runtime)


def test_a_304_does_not_extend_validity_and_an_older_answer_is_refused(runtime, responder, clock):
    name_of(runtime)
    responder.hold(named_service("Older", LIBRARY), days=1)
    with pytest.raises(Refusal, match="older than the cached"):
        sources.refresh(runtime, "mdx")
    assert sources.refresh(runtime, "mdx", accept_older=True).changed == 1
    clock.advance(hours=23)
    feeds.refresh_due(runtime)
    clock.advance(hours=2)
    with pytest.raises(mdq_lookup.Unanswered, match="expired"):
        name_of(runtime)


@pytest.mark.postgres
def test_a_lower_source_serves_once_the_responder_has_said_no_even_in_an_outage(runtime, responder, clock):
    publish(runtime, named_service("Lower", OTHER))
    assert name_of(runtime, OTHER) == "Lower"
    responder.trouble = down
    clock.advance(minutes=30)
    assert (name_of(runtime, OTHER), responder.asked) == ("Lower", [OTHER])
    responder.trouble = None
    responder.hold(named_service("Higher", OTHER))
    feeds.refresh_due(runtime)
    assert name_of(runtime, OTHER) == "Higher"


def test_a_higher_feed_spares_the_responder(runtime, responder):
    publish(runtime, named_service("Feed", LIBRARY))
    with runtime.writing(COMMAND) as work:
        sources.move(work, "federation", 1)
    mdq_lookup.ensure(runtime, LIBRARY)
    assert (name_of(runtime), responder.asked) == ("Feed", [])


def test_new_pins_distrust_the_cache_and_an_answer_that_is_on_its_way(runtime, responder):
    def pin_meanwhile(request):
        with runtime.writing(COMMAND) as work:
            sources.pin(work, "mdx", trust_in(credential("next")))
        request.reply(200, responder.documents[OTHER])

    name_of(runtime)
    responder.hold(named_service("Other", OTHER))
    responder.trouble = pin_meanwhile
    with pytest.raises(mdq_lookup.Unanswered, match="took over"):
        name_of(runtime, OTHER)
    responder.trouble = None
    assert state(runtime) == "distrusted"
    responder.hold(named_service("Other", OTHER), signer="next")
    assert name_of(runtime, OTHER) == "Other"
    with pytest.raises(mdq_lookup.Unanswered, match="ignature"):
        name_of(runtime)


def test_unknown_names_are_cached_within_a_bound_and_a_flood_is_not_passed_on(site, responder, clock, monkeypatch):
    monkeypatch.setattr(mdq_cache, "MOST_UNKNOWN_NAMES", 10)
    runtime = site.runtime
    for name in ("", "a\0b", "\ud800", "x" * 1025, OTHER, OTHER):
        with pytest.raises(store.UnknownService):
            name_of(runtime, name)
    assert responder.asked == [OTHER]
    responder.hold(named_service("Other", OTHER))
    clock.advance(seconds=121)
    assert name_of(runtime, OTHER) == "Other"

    publish(runtime, named_service("Lower", LIBRARY))
    for number in range(200):
        with pytest.raises((store.UnknownService, mdq_lookup.Unanswered)):
            name_of(runtime, f"https://made-up.example.org/{number}")
    assert len(responder.asked) < 120
    with runtime.reading() as work:
        assert work.db.query(UnlistedName).count() == 10
    assert name_of(runtime) == "Library"


def test_a_cached_service_costs_one_look_up_while_the_responder_hangs(site, responder, clock):
    def hang(request):
        arrived.set()
        release.wait(10)
        down(request)

    runtime, arrived, release = site.runtime, threading.Event(), threading.Event()
    name_of(runtime)
    clock.advance(hours=2)
    responder.trouble = hang
    with ThreadPoolExecutor() as pool:
        waiting = pool.submit(name_of, runtime, OTHER)
        assert arrived.wait(10)
        with site.statements() as statements:
            assert name_of(runtime) == "Library"
        assert not waiting.done()
        release.set()
    assert isinstance(waiting.exception(), mdq_lookup.Unanswered)
    assert sum("SELECT" in str(statement) for statement in statements) == 1


def test_a_person_signs_on_and_an_outage_has_its_own_page(site, responder, clock):
    site.person()
    service = site.service()
    published = etree.parse(stored_source(site.runtime).location).find("{*}EntityDescriptor")
    sources.remove(site.runtime, "federation")
    responder.hold(etree.tostring(published))
    responder.trouble = down
    assert service.ask(site.visitor()).status == 503
    responder.trouble = None
    assert service.sign_on(site.visitor())


def test_an_administrators_provider_is_looked_up(site, responder):
    home = "https://idp.example.org/idp"
    responder.hold(entity(idp_role(), entity_id=home))
    login = f"{site.runtime.settings.base_url}/admin/login?entityID={home}"
    responder.trouble = down
    assert site.visitor().get(login, allow_redirects=False).status == 503
    responder.trouble = None
    assert site.visitor().get(login, allow_redirects=False).status == 303


def test_the_page_shows_a_responder_and_hastens_it(site, responder):
    appoint(site, "olga", "operator")
    operator = sign_in_as(site, "olga")
    name_of(site.runtime)
    page = operator.get(f"{site.url}/admin/sources")
    assert all(words in page.words for words in ("In order", "MDQ", "Looked up so far 1 entity", "Believed"))
    responder.trouble = down
    page.submit("Refresh mdx now")
    with pytest.raises(Refusal, match="mdx"):
        feeds.refresh_due(site.runtime)
    page = operator.get(f"{site.url}/admin/sources")
    assert all(words in page.words for words in ("Failing", "Cached services work", "503"))


def test_an_odd_name_is_asked_for_by_its_hash():
    base = "https://mdq.example.org/"
    assert mdq_client.address_of(base, "urn:a/b+c") == f"{base}entities/urn%3Aa%2Fb%2Bc"
    assert mdq_client.address_of(base, "..") == f"{base}entities/%7Bsha1%7D9d891e731f75deae56884d79e9816736b7488080"


def test_the_command_adds_queries_and_shows_a_responder(vho, clock, tmp_path):
    certificate = tmp_path / "signer.crt"
    certificate.write_text(trust.pem(credential("federation").certificate))
    with Responder(clock) as responder:
        for location in (certificate, f"{responder.url}?a=b", f"{responder.url}/entities/"):
            assert (
                "base address" in vho("source", "add", "m", location, "--mdq", "--cert", certificate, status=1).output
            )
        responder.trouble = down
        assert "503" in vho("source", "add", "m", responder.url, "--mdq", "--cert", certificate).stderr
        assert "failing" in vho("source", "list").output
        responder.trouble = None
        responder.hold(named_service("Library", LIBRARY))
        assert f"m holds {LIBRARY}" in vho("source", "query", LIBRARY).output
        assert "No source lists" in vho("source", "query", OTHER, status=1).output
        assert "cached: 1" in vho("source", "refresh", "m").output
    assert LIBRARY in vho("service", "list").output


def test_looking_again_passes_the_cache_and_survives_an_outage(runtime, responder):
    mdq_lookup.ensure(runtime, OTHER)
    responder.hold(named_service("Other", OTHER))
    mdq_lookup.refetch(runtime, OTHER)
    responder.trouble = down
    mdq_lookup.refetch(runtime, OTHER)
    assert (name_of(runtime, OTHER), state(runtime)) == ("Other", "failing")


def test_a_404_for_a_made_up_name_does_not_hide_a_failure(runtime, responder):
    name_of(runtime)
    responder.hold(named_service("Forged", LIBRARY), signer="stranger")
    with pytest.raises(Refusal, match="ignature"):
        sources.refresh(runtime, "mdx")
    with pytest.raises(store.UnknownService):
        name_of(runtime, OTHER)
    assert state(runtime) == "failing"
    responder.hold(named_service("Library", LIBRARY))
    sources.refresh(runtime, "mdx")
    assert state(runtime) == "ok"


def test_a_soap_caller_is_told_to_try_again_in_an_outage(site, responder, caplog):
    wiki = site.service()
    responder.trouble = down
    assert fault_of(site, message(wiki, "AttributeQuery", "")).startswith("soap:Server")
    assert "Traceback" not in caplog.text
