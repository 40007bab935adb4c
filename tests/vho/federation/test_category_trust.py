import pytest

from tests.support.feed_server import FeedServer
from tests.support.feeds import publish, signed_feed, trust_in
from tests.support.metadata import SERVICE, category, entity, sp_role
from vho.federation import sources, store
from vho.federation.presets import PRESETS, Preset

RESEARCH = "http://refeds.org/category/research-and-scholarship"
TAGGED = entity(category(RESEARCH), sp_role())


def categories(runtime):
    with runtime.reading() as work:
        found = store.find_service(work, SERVICE).provider
        assert store.providers_of(work, store.list_services(work)) == {SERVICE: found}
    return found.categories


@pytest.mark.postgres
@pytest.mark.parametrize("test_only", [False, True])
def test_a_signed_source_asserts_categories_unless_it_is_for_tests(runtime, vho, test_only):
    publish(runtime, TAGGED, test_only=test_only)
    assert categories(runtime) == (() if test_only else (RESEARCH,))
    vho("source", "categories", "federation", "on" if test_only else "off")
    assert categories(runtime) == ((RESEARCH,) if test_only else ())


def test_the_verb_makes_a_known_test_feed_test_only(runtime, clock, monkeypatch):
    with FeedServer() as server:
        server.feed = signed_feed([TAGGED], now=clock())
        monkeypatch.setitem(PRESETS, "href-test", Preset(server.url, "", test_only=True))
        assert sources.add(runtime, "any", f" {server.url} ", trust_in()).test_only
    assert categories(runtime) == ()


@pytest.mark.parametrize(("options", "expected"), [([], ()), (["--categories"], (RESEARCH,))])
def test_an_unsigned_file_asserts_categories_only_if_allowed(runtime, vho, tmp_path, options, expected):
    file = tmp_path / "campus.xml"
    file.write_bytes(TAGGED)
    vho("source", "add", "campus", file, "--unsigned", *options)
    assert categories(runtime) == expected
