import pytest

from vho.attributes.requester import Requester
from vho.attributes.rules import Effect, Rule
from vho.core.actors import COMMAND, NOBODY
from vho.core.errors import NotAllowed, NotFound
from vho.federation import release_rules

pytestmark = pytest.mark.postgres
SERVICE = "https://sp.example.org"


def test_a_service_gets_the_rules_for_all_for_itself_and_for_its_categories(runtime):
    ours = (
        Rule(Effect.DENY, "mobile"),
        Rule(Effect.ADD, "mail", service=SERVICE),
        Rule(
            Effect.ALLOW, "eduPersonEntitlement", category="urn:example:a", values=("urn:example:x:*", "urn:example:y")
        ),
    )
    others = (Rule(Effect.ADD, "sn", service="urn:example:other"), Rule(Effect.ADD, "cn", category="urn:example:b"))
    with runtime.writing(COMMAND) as work:
        for rule in (*others, *ours):
            release_rules.add(work, rule)
    with runtime.reading() as work:
        assert release_rules.rules_for(work, Requester(id=SERVICE, categories=("urn:example:a",))) == ours


def test_a_rule_is_stored_once_and_its_number_is_never_used_again(runtime):
    with runtime.writing(COMMAND) as work:
        number = release_rules.add(work, Rule(Effect.DENY, "mail"))
        assert release_rules.add(work, Rule(Effect.DENY, "urn:oid:0.9.2342.19200300.100.1.3")) == number
        release_rules.remove(work, number)
        assert release_rules.add(work, Rule(Effect.DENY, "sn")) != number
        with pytest.raises(NotFound):
            release_rules.remove(work, number)


def test_only_the_operator_changes_rules(runtime):
    with runtime.writing(NOBODY) as work:
        with pytest.raises(NotAllowed):
            release_rules.add(work, Rule(Effect.DENY, "mail"))
        with pytest.raises(NotAllowed):
            release_rules.remove(work, 1)
