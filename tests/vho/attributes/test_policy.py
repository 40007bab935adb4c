import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from vho.attributes.catalogue import CATALOGUE, ENTITLEMENT
from vho.attributes.policy import Reason, decide, demands_of
from vho.attributes.requester import AttributeRequest, Requester
from vho.attributes.rules import Effect, Rule
from vho.saml.metadata.entities import RequestedAttribute

ALLOW, ADD, DENY = Effect.ALLOW, Effect.ADD, Effect.DENY
WIKI, OTHER = "https://wiki.example.org/sp", "https://other.example.org/sp"
CATEGORY = "https://example.org/category"
BIRTH, COURSE, AFFILIATION = "schacDateOfBirth", "niifEduPersonAttendedCourse", "eduPersonScopedAffiliation"
STUDENT, MEMBER = "student@example.org", "member@example.org"
EDITOR, READER = "urn:example:wiki:editor", "urn:example:library:reader"
MAIL = ("anna@example.org",)
ANNA = {
    "mail": MAIL,
    "sn": ("Szűcs-Őri",),
    AFFILIATION: (STUDENT, MEMBER),
    ENTITLEMENT: (EDITOR, READER),
    COURSE: ("PHY1", "LAW1"),
    BIRTH: ("19980630",),
}


def ask(name, *values, required=False):
    return AttributeRequest(name=name, values=values, is_required=required)


def decide_case(*, requested, rules, honoured=(), **of_person):
    return decide(
        demands_of(Requester(id=WIKI, categories=(CATEGORY,), requested=tuple(requested)), rules, honoured), **of_person
    )


def decision(*requested, rules=(), held=ANNA, **more):
    return decide_case(held=held, requested=requested, rules=rules, **more)


def outcome(*requested, **more):
    """The values sent, or the reason why none is, by attribute."""
    made = decision(*requested, **more)
    sent = {claim.definition.name: claim.values for claim in made.claims}
    return sent | {each.definition.name: each.reason for each in made.withheld}


def test_a_service_that_requests_nothing_gets_nothing():
    assert outcome(rules=[Rule(ALLOW, BIRTH, WIKI)], bound_values={ENTITLEMENT: (EDITOR,)}) == {}


def test_an_unknown_oid_releases_nothing():
    assert outcome(ask("urn:oid:1.2.3.4", required=True)) == {}


def test_an_attribute_requested_under_several_names_goes_once_under_its_oid():
    names = ("mail", "urn:oid:0.9.2342.19200300.100.1.3")
    [claim] = decision(ask("urn:mace:dir:attribute-def:mail", required=True), *map(ask, names)).claims
    assert (claim.definition.saml_name, claim.values, claim.required) == (names[1], MAIL, True)


def test_a_request_that_lists_values_gets_only_those():
    assert outcome(ask(AFFILIATION, MEMBER, "staff@example.org")) == {AFFILIATION: (MEMBER,)}
    assert outcome(ask(AFFILIATION, "staff@example.org", "*")) == {AFFILIATION: Reason.NO_MATCHING_VALUE}
    assert outcome(ask(AFFILIATION, MEMBER), ask(AFFILIATION, STUDENT)) == {AFFILIATION: (STUDENT, MEMBER)}
    assert outcome(ask(AFFILIATION, MEMBER), ask(AFFILIATION)) == {AFFILIATION: (STUDENT, MEMBER)}


def test_a_missing_required_attribute_leaves_the_rest_of_the_release_as_it_is():
    made = decision(ask("givenName", required=True), ask("sn"))
    assert [(claim.values, claim.required) for claim in made.claims] == [(("Szűcs-Őri",), False)]
    assert [(w.definition.name, w.required, w.reason) for w in made.withheld] == [("givenName", True, Reason.MISSING)]


def test_no_empty_value_or_claim_is_released():
    held = {"sn": ("",), "ou": (), "cn": (" ", "Anna", "Anna")}
    assert outcome(*map(ask, held), held=held) == {"cn": ("Anna",), "sn": Reason.MISSING, "ou": Reason.MISSING}


@pytest.mark.parametrize("held", [ANNA, {}])
def test_an_unverified_address_never_leaves(held):
    found = outcome(ask("mail", required=True), rules=[Rule(ADD, "mail", WIKI)], held=held, unverified={"mail"})
    assert found == {"mail": Reason.UNVERIFIED}


@pytest.mark.parametrize(
    ("rule", "expected"),
    [
        (Rule(ALLOW, BIRTH, WIKI), ("19980630",)),
        (Rule(ADD, BIRTH, WIKI), ("19980630",)),
        (Rule(ALLOW, BIRTH, category=CATEGORY), ("19980630",)),
        (Rule(ALLOW, BIRTH), Reason.NEEDS_RULE),
        (Rule(ADD, BIRTH), Reason.NEEDS_RULE),
        (Rule(ALLOW, BIRTH, OTHER), Reason.NEEDS_RULE),
        (Rule(ALLOW, BIRTH, category=OTHER), Reason.NEEDS_RULE),
        (Rule(ALLOW, BIRTH, WIKI, values=("2*",)), Reason.NEEDS_RULE),
        (Rule(ALLOW, "schacYearOfBirth", WIKI), Reason.NEEDS_RULE),
    ],
)
def test_a_sensitive_attribute_needs_a_rule_that_names_the_service(rule, expected):
    assert outcome(ask(BIRTH, required=True), rules=[rule]) == {BIRTH: expected}


@pytest.mark.parametrize(
    ("rules", "expected"),
    [
        ([], Reason.NOT_BOUND),
        ([Rule(ADD, ENTITLEMENT, WIKI)], Reason.NOT_BOUND),
        ([Rule(ALLOW, ENTITLEMENT, WIKI, values=("urn:example:wiki:*",))], (EDITOR,)),
        ([Rule(ALLOW, ENTITLEMENT, WIKI, values=("urn:example:wiki:", EDITOR.upper()))], Reason.NOT_BOUND),
        ([Rule(ALLOW, ENTITLEMENT, OTHER, values=("*",))], Reason.NOT_BOUND),
        ([Rule(ALLOW, ENTITLEMENT, values=(READER,))], (READER,)),
        ([Rule(ALLOW, ENTITLEMENT, values=("*",)), Rule(DENY, ENTITLEMENT, values=("URN:example:Wiki*",))], (READER,)),
    ],
)
def test_an_entitlement_goes_only_where_it_is_bound(rules, expected):
    assert outcome(ask(ENTITLEMENT), rules=rules) == {ENTITLEMENT: expected}


def test_asking_for_an_entitlement_by_value_does_not_bind_it():
    assert outcome(ask(ENTITLEMENT, READER)) == {ENTITLEMENT: Reason.NOT_BOUND}


def test_values_bound_by_the_caller_go_when_asked_for_or_added():
    bound = {ENTITLEMENT: ("urn:example:group", EDITOR)}
    expected = {ENTITLEMENT: (EDITOR, "urn:example:group")}
    assert outcome(ask(ENTITLEMENT), bound_values=bound) == expected
    assert outcome(rules=[Rule(ADD, ENTITLEMENT, WIKI)], bound_values=bound) == expected


def test_a_course_code_needs_both_a_rule_for_the_service_and_a_binding():
    bound, named = {COURSE: ("PHY1",)}, [Rule(ALLOW, COURSE, WIKI)]
    assert outcome(ask(COURSE), bound_values=bound) == {COURSE: Reason.NEEDS_RULE}
    assert outcome(ask(COURSE), rules=[Rule(ALLOW, COURSE, values=("*",))]) == {COURSE: Reason.NEEDS_RULE}
    assert outcome(ask(COURSE), rules=named) == {COURSE: Reason.NOT_BOUND}
    assert outcome(ask(COURSE), rules=named, bound_values=bound) == {COURSE: ("PHY1",)}
    assert outcome(ask(COURSE), rules=[Rule(ALLOW, COURSE, WIKI, values=("LAW*",))]) == {COURSE: ("LAW1",)}


def test_an_added_attribute_goes_unasked_and_is_not_required():
    [claim] = decision(rules=[Rule(ADD, "mail", WIKI), Rule(ADD, "sn", OTHER)]).claims
    assert (claim.values, claim.required) == (MAIL, False)


def test_adding_values_sends_those_beside_what_is_requested():
    rules = [Rule(ADD, AFFILIATION, values=("member@*",))]
    assert outcome(rules=rules) == {AFFILIATION: (MEMBER,)}
    assert outcome(ask(AFFILIATION, STUDENT), rules=rules) == {AFFILIATION: (STUDENT, MEMBER)}


def test_adding_one_entitlement_does_not_push_others_that_are_only_allowed():
    rules = [Rule(ADD, ENTITLEMENT, WIKI, values=(EDITOR,)), Rule(ALLOW, ENTITLEMENT, values=(READER,))]
    assert outcome(rules=rules) == {ENTITLEMENT: (EDITOR,)}


def test_a_general_denial_beats_a_rule_for_the_service():
    for denial in (Rule(DENY, "mail"), Rule(DENY, "mail", values=MAIL)):
        assert outcome(ask("mail", required=True), rules=[denial, Rule(ADD, "mail", WIKI)]) == {"mail": Reason.DENIED}
    assert outcome(ask("mail"), rules=[Rule(DENY, "mail", OTHER)]) == {"mail": MAIL}


def test_each_reason_has_its_own_explanation():
    assert len({reason.explanation.into("hu") for reason in Reason}) == len(Reason)


NAMES = st.sampled_from(["mail", ENTITLEMENT, COURSE, BIRTH])
POOL = ["a1", "a2", "b1"]
HERE = [(None, None), (WIKI, None), (None, CATEGORY)]


def some(values):
    return st.lists(st.sampled_from(values), max_size=2).map(tuple)


def rules(effects, targets):
    return st.builds(
        lambda effect, name, target, values: Rule(effect, name, *target, values),
        *(st.sampled_from(effects), NAMES, st.sampled_from(targets), some([*POOL, "a*", "*"])),
    )


CASES = st.fixed_dictionaries(
    {
        "held": st.fixed_dictionaries(dict.fromkeys(["mail", ENTITLEMENT, COURSE, BIRTH], some(POOL))),
        "requested": st.lists(
            st.builds(RequestedAttribute, name=NAMES, values=some(POOL), is_required=st.booleans()), max_size=6
        ),
        "rules": st.lists(rules(list(Effect), [*HERE, (OTHER, None), (None, OTHER)]), max_size=8),
        "bound_values": st.dictionaries(st.sampled_from([ENTITLEMENT, COURSE]), some(POOL)),
        "unverified": st.sets(st.just("mail")),
    }
)
seeded = settings(derandomize=True, max_examples=200, deadline=None)


def leaving(case):
    return {(c.definition.name, value) for c in decide_case(**case).claims for value in c.values}


def covers(rule, name, value):
    listed = not rule.values or {value, value[0] + "*", "*"} & set(rule.values)
    return rule.attribute == name and (rule.service, rule.category) in HERE and listed


@seeded
@given(CASES)
def test_a_value_leaves_exactly_when_it_is_wanted_permitted_and_not_denied(case):
    def may_leave(name, value):
        covering = [rule for rule in case["rules"] if covers(rule, name, value)]
        effects = {rule.effect for rule in covering}
        is_asked = any(r.name == name and (not r.values or value in r.values) for r in case["requested"])
        is_bound = value in case["bound_values"].get(name, ())
        return (
            (is_bound or value in case["held"][name])
            and (is_asked or ADD in effects)
            and DENY not in effects
            and name not in case["unverified"]
            and (name not in (BIRTH, COURSE) or any(rule.service or rule.category for rule in covering))
            and (name not in (ENTITLEMENT, COURSE) or is_bound or any(rule.values for rule in covering))
        )

    assert leaving(case) == {(name, value) for name in case["held"] for value in POOL if may_leave(name, value)}


@seeded
@given(CASES, rules([DENY], HERE))
def test_a_denial_takes_away_what_it_covers_and_nothing_else(case, denial):
    after = leaving(case | {"rules": [denial, *case["rules"]]})
    assert after == {pair for pair in leaving(case) if not covers(denial, *pair)}


@seeded
@given(CASES)
def test_the_result_is_in_catalogue_order_whatever_the_order_of_rules_and_requests(case):
    made = decide_case(**case)
    assert made == decide_case(**case | {key: case[key][::-1] for key in ("rules", "requested")})
    for part in (made.claims, made.withheld):
        names = [each.definition.name for each in part]
        assert names == [name for name in CATALOGUE if name in names]
