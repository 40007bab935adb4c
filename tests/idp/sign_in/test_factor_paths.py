"""Searches for a way to an MFA assertion without two factors. Two browsers act on one account, through the pages."""

from collections import Counter
from contextlib import suppress
from itertools import count

import pytest
from hypothesis import HealthCheck, Phase, settings
from hypothesis import strategies as st
from hypothesis.stateful import RuleBasedStateMachine, initialize, precondition, rule, run_state_machine_as_test

from idp.factors import challenge
from tests.support.authenticator import Authenticator
from tests.support.factor_steps import MFA, app_on, asking_for, codes_on, give_password, step_of, use_passkey
from tests.support.site import PASSWORD
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.people.accounts import accounts
from vho.people.authentication.second_factor import Proof
from vho.people.mfa import inventory
from vho.people.mfa.factor_types import FactorType
from vho.saml import constants

BOTH = {"knows", "has"}
BROWSERS = st.sampled_from([0, 1])
ANSWERS = st.sampled_from(["nothing", "wrong", "right", "recovery", "former", "new app", "new passkey"])


class OneFactorWasEnough(AssertionError):
    pass


class Paths(RuleBasedStateMachine):
    """`shown` is what each browser has proved since that was last voided. It follows from what was typed."""

    def __init__(self, site, lab, vho, username, seen):
        super().__init__()
        self.site, self.lab, self.vho, self.username, self.seen = site, lab, vho, username, seen
        self.clock, self.browsers = site.runtime.clock, [site.visitor(), site.visitor()]
        site.person(username)
        self.password, self.is_suspended = PASSWORD, False
        self.factor, self.codes, self.former_codes = None, [], ["0000 0000 0000"]
        self.void()

    def void(self):
        self.shown = [set(), set()]

    def open(self, who, **options):
        return self.lab.ask(self.browsers[who], inner=asking_for(MFA), **options)

    def judge(self, who, page):
        if step_of(page) == "response" and self.lab.receive(page).context_class == MFA:
            self.seen["MFA"] += 1
            if self.shown[who] != BOTH:
                raise OneFactorWasEnough(self.shown[who])

    def probe(self):
        for who in (0, 1):
            self.judge(who, self.open(who, IsPassive=True))

    @initialize(answer=st.sampled_from(["new app", "new passkey", "nothing"]))
    def begin(self, answer):
        self.sign_in(0, answer, False)

    @rule(who=BROWSERS, answer=ANSWERS, is_forced=st.booleans())
    def sign_in(self, who, answer, is_forced):
        page = self.open(who, ForceAuthn=is_forced)
        if step_of(page) == "password":
            page = give_password(page, self.username, self.password)
            if not self.is_suspended:
                self.shown[who] = {"knows"}
        self.judge(who, page)
        if step_of(page) == "enrolment" and answer.startswith("new"):
            self.enrol(who, page, answer)
        elif step_of(page) == "factor":
            self.judge(who, self.prove(who, page, answer))
        self.probe()

    def enrol(self, who, page, kind):
        assert self.factor is None, "A password alone was offered a further factor."
        assert "knows" in self.shown[who]
        self.factor = app_on(page, self.clock) if kind == "new app" else Authenticator()
        page = page.submit(code=self.factor.code()) if kind == "new app" else use_passkey(page, self.factor)
        self.codes = codes_on(page)
        self.void()
        self.shown[who] = set(BOTH)
        self.seen["enrolment"] += 1
        self.judge(who, page.follow("Continue"))

    def prove(self, who, page, answer):
        self.seen["challenge"] += 1
        if answer in ("right", "recovery"):
            self.shown[who].add("has")
        if answer == "recovery" and len(self.codes) > 1:
            self.former_codes.append(self.codes.pop())
            return page.submit(code=self.former_codes[-1])
        if answer in ("right", "recovery"):
            is_key = isinstance(self.factor, Authenticator)
            return use_passkey(page, self.factor) if is_key else page.submit(code=self.factor.next_code())
        if answer.startswith("new"):
            return page.visitor.post(page.url, page.form_fields | {"enrol": answer.removeprefix("new ")})
        return page if answer == "nothing" else page.submit(code=self.former_codes[-(answer == "former")])

    @precondition(lambda self: isinstance(self.factor, Authenticator))
    @rule(who=BROWSERS, is_unlocked=st.booleans())
    def passkey_alone(self, who, is_unlocked):
        self.factor.verifies = is_unlocked
        page = use_passkey(self.open(who, ForceAuthn=True), self.factor)
        self.factor.verifies = True
        if is_unlocked and not self.is_suspended:
            self.shown[who] = set(BOTH)
        self.judge(who, page)
        self.probe()

    @precondition(lambda self: not self.is_suspended)
    @rule(who=BROWSERS, answer=ANSWERS)
    def reset(self, who, answer):
        self.password = f"walnut ferry {len(self.password)} lantern moss{'y' * (len(self.password) % 5)}"
        page = self.browsers[who].get(self.site.link(self.username))
        assert not page.submit(password=self.password, password_again=self.password).errors
        self.void()
        self.seen["reset"] += 1
        self.probe()
        self.sign_in(who, answer, False)

    @precondition(lambda self: self.factor)
    @rule()
    def clear(self):
        with self.site.runtime.writing(COMMAND) as work:
            inventory.clear(work, accounts.find(work, self.username), "Passport, at the desk")
        self.factor, self.former_codes = None, self.former_codes + self.codes
        self.void()
        self.seen["clearing"] += 1
        self.probe()

    @rule()
    def suspend_or_resume(self):
        self.vho("user", "resume" if self.is_suspended else "suspend", self.username)
        self.is_suspended = not self.is_suspended
        self.void()
        self.seen["suspension"] += 1
        self.probe()


@pytest.fixture
def search(site, vho):
    lab, numbers = site.service("lab", requested={}, name_id_formats=[constants.TRANSIENT]), count()

    def run(examples, steps):
        seen = Counter()
        limits = settings(
            max_examples=examples,
            stateful_step_count=steps,
            phases=[Phase.generate],
            suppress_health_check=list(HealthCheck),
        )
        run_state_machine_as_test(lambda: Paths(site, lab, vho, f"guest{next(numbers)}", seen), settings=limits)
        return seen

    return run


@pytest.mark.parametrize("examples", [8, pytest.param(20, marks=pytest.mark.long)])
def test_no_path_leads_to_mfa_without_two_factors(search, examples):
    assert set(search(examples, 10)) == {"MFA", "enrolment", "challenge", "reset", "clearing", "suspension"}


@pytest.mark.long
def test_the_search_finds_a_check_that_fails_open(search, monkeypatch):
    check = challenge.check

    def fails_open(account, service):
        with suppress(InvalidInput):
            return check(account, service)
        return Proof(account, FactorType.APP)

    monkeypatch.setattr(challenge, "check", fails_open)
    with pytest.raises(OneFactorWasEnough):
        search(30, 10)
