import json
from contextlib import nullcontext
from dataclasses import replace
from functools import partial

import pytest
from sqlalchemy import update

from tests.support.authenticator import App, Authenticator, give_app, give_passkey, session_of
from tests.support.site import PASSWORD, at_once
from vho.core import stale
from vho.core.actors import COMMAND, NOBODY, Actor, Grant, Role
from vho.core.errors import InvalidInput, NotAllowed, NotFound, Refusal
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.authentication import authentication, second_factor
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import lifecycle
from vho.people.mfa import challenges, inventory, otp_rate_limit, passkeys, policy, reauthentication, totp
from vho.people.mfa.factor_types import FactorType
from vho.people.roles import roles
from vho.people.throttling import throttles
from vho.people.throttling.rate_limits import Throttled
from vho.signon.sessions import PartialSession

TABLES = ("factors", "recovery_codes", "wrong_codes")


class Owner:
    def __init__(self, site, username="anna"):
        self.site, self.runtime, self.username = site, site.runtime, username
        site.person(username)

    @property
    def account(self):
        with self.runtime.reading(COMMAND) as work:
            return accounts.find(work, self.username)

    def do(self, verb, *arguments, by=COMMAND, account=None):
        account = account or self.account
        with self.runtime.writing(by) as work:
            return verb(work, account, *arguments)

    def signed_in(self, verb, *arguments, account=None):
        return self.do(lambda work, own: verb(work, session_of(work, own), *arguments), by=NOBODY, account=account)

    def session(self):
        return self.do(session_of)

    def enter(self, code):
        return second_factor.check_code(self.runtime, NOBODY, self.account, code)

    def fail(self, code, times=1):
        for _ in range(times):
            with pytest.raises(second_factor.WrongCode):
                self.enter(code)

    def options(self, *, alone=False):
        account = None if alone else self.account
        with self.runtime.reading() as work:
            return passkeys.request_options(work, account, "browser")

    def show(self, answer, *, alone=False, browser="browser"):
        if alone:
            return second_factor.sign_in_with_passkey(self.runtime, NOBODY, browser, answer)
        return second_factor.check_passkey(self.runtime, NOBODY, self.account, browser, answer)

    def reset_password(self):
        token, chosen = self.site.link().rpartition("/")[2], passwords.hash_of(self.runtime.settings, PASSWORD)
        with self.runtime.writing() as work:
            credentials.reset(work, token, chosen)

    def audited(self, event):
        return [row.details for row in self.site.rows("audit") if row.event == event]


@pytest.fixture
def anna(site):
    return Owner(site)


def test_an_app_counts_only_once_it_has_shown_a_code_and_its_seed_is_sealed(anna, site, clock):
    offer, before = anna.do(totp.begin), anna.account
    app = App(offer.uri, clock)
    assert offer.uri.startswith("otpauth://totp/")
    for code, name in [(app.wrong_code(), ""), ("\0\ud800é", ""), (app.code(), "a\0"), (app.code(), "a" * 61)]:
        with pytest.raises(InvalidInput):
            anna.signed_in(totp.finish, offer.ticket, code, name)
    for ticket in ("", "00", "\ud800", offer.ticket[:-2], Owner(site, "bela").do(totp.begin).ticket):
        with pytest.raises(challenges.Expired):
            anna.signed_in(totp.finish, ticket, app.code())
    assert not anna.account.has_factor
    assert anna.do(totp.resume, offer.ticket) == offer

    enrolled = anna.signed_in(totp.finish, offer.ticket, app.code(), " My  phone ")
    assert enrolled.account.has_factor
    assert enrolled.account.session_epoch > before.session_epoch
    assert [factor.title for factor in anna.do(inventory.of).factors] == ["My phone"]
    stored = repr(site.stored())
    assert not any(secret.replace("-", "") in stored for secret in [offer.secret, *enrolled.recovery_codes])
    anna.fail(app.code())


def test_a_code_works_once_with_spaces_and_one_step_early_or_late(anna, runtime, clock):
    app = give_app(runtime, "anna")
    clock.advance(minutes=5)
    anna.fail(app.code(-2))
    anna.fail(app.code(2))
    for steps in (-1, 0, 1):
        code = app.code(steps)
        assert anna.enter(f" {code[:3]}\u00a0{code[3:]}\n").kind is FactorType.APP
        anna.fail(code)
    for typed in ("", "\0" * 6, "\ud800" * 6, "é" * 6, "é" * 12, "1" * 100_000):
        anna.fail(typed)


@pytest.mark.postgres
def test_races_spend_a_proof_once_and_gain_no_guesses(anna, runtime, site):
    app, key = give_app(runtime, "anna"), give_passkey(runtime, "anna", counts=False)
    for action, given in [
        (anna.enter, app.recovery_codes[0]),
        (anna.show, key.get(anna.options())),
        (lambda answer: anna.show(answer, alone=True), key.get(anna.options(alone=True))),
        (anna.enter, app.next_code()),
    ]:
        assert sum(isinstance(result, second_factor.Proof) for result in at_once(action, [given] * 4)) == 1
    anna.enter(app.next_code())
    results = at_once(anna.enter, [app.wrong_code()] * 8)
    assert sum(isinstance(result, second_factor.WrongCode) for result in results) == throttles.FREE_FAILURES

    anna.do(lifecycle.erase)
    assert not any(map(site.rows, TABLES))


@pytest.mark.postgres
def test_of_two_browsers_with_the_password_alone_only_one_adds_a_factor(anna, clock):
    account, offers = anna.account, [anna.do(totp.begin) for _ in range(2)]
    results = at_once(
        lambda o: anna.signed_in(totp.finish, o.ticket, App(o.uri, clock).code(), account=account), offers
    )
    assert {type(result) for result in results} == {inventory.Enrolled, reauthentication.SessionRevoked}


def test_neither_the_password_nor_a_reset_nor_time_forgives_wrong_codes(anna, runtime, clock):
    app = give_app(runtime, "anna")
    anna.fail(app.wrong_code(), throttles.FREE_FAILURES)
    authentication.authenticate(runtime, NOBODY, "anna", PASSWORD, browser=None)
    halfway = anna.account
    anna.reset_password()
    assert anna.account.has_factor
    with pytest.raises(Throttled):
        anna.enter(app.code(1))
    with pytest.raises(reauthentication.SessionRevoked):
        second_factor.check_code(runtime, NOBODY, halfway, app.recovery_codes[0])

    for _ in range(otp_rate_limit.MOST_FAILURES - throttles.FREE_FAILURES):
        clock.advance(days=2)
        anna.fail(app.wrong_code())
    clock.advance(days=2)
    with pytest.raises(otp_rate_limit.Disabled):
        anna.enter(app.code())
    assert anna.do(inventory.of).factors[0].is_disabled

    anna.enter(app.recovery_codes[0])
    new = give_app(runtime, "anna")
    anna.fail(app.next_code())
    assert anna.enter(new.code())


def test_recovery_codes_work_once_for_their_owner_and_never_stand_alone(anna, runtime, site):
    with pytest.raises(Refusal, match="first"):
        anna.signed_in(inventory.renew_recovery_codes)
    old, bela = give_app(runtime, "anna").recovery_codes, Owner(site, "bela")
    give_app(runtime, "bela")
    bela.fail(old[0])
    assert anna.enter(old[0].lower().replace("-", " ").replace("0", "o")).kind is FactorType.RECOVERY_CODE
    anna.fail(old[0])
    assert anna.do(inventory.of).recovery_codes == 9
    new = anna.signed_in(inventory.renew_recovery_codes)
    anna.fail(old[1])

    number, before = anna.do(inventory.of).factors[0].id, anna.account
    for other in (number, 10**30):
        with pytest.raises(NotFound):
            bela.signed_in(inventory.remove, other)
    after = anna.signed_in(inventory.remove, number)
    assert (after.has_factor, after.session_epoch) == (False, before.session_epoch + 1)
    anna.fail(new[0])


@pytest.mark.parametrize("alone", [False, True])
def test_a_passkey_is_refused_from_elsewhere_replayed_late_forged_or_cloned(anna, runtime, clock, alone):
    key = give_passkey(runtime, "anna", counts=False)

    def refused(answer, refusal=passkeys.BadPasskey, **how):
        with pytest.raises(refusal):
            anna.show(answer, alone=alone, **how)

    options = anna.options(alone=alone)
    refused(key.get(options, origin="https://vho.example.org.example.net"))
    refused(key.get(options, crossOrigin=True))
    refused(key.get(options, type="webauthn.create"))
    refused(key.get(json.dumps(json.loads(options) | {"rpId": "example.org"})))
    refused(key.get(options), challenges.Expired, browser="another")
    refused(key.get(anna.options(alone=not alone)), challenges.Expired)
    forger = Authenticator()
    refused(forger.get(options), second_factor.UnknownPasskey)
    forger.id, forger.user_handle = key.id, key.user_handle
    refused(forger.get(options))
    for junk in ("", "\0", "\ud800", "[]", "[" * 100_000, '{"id": 1}', key.get(options, challenge=7)):
        refused(junk)
    assert anna.audited("factor.proved") == []

    answer = key.get(options)
    assert anna.show(answer, alone=alone).account.username == "anna"
    refused(answer, challenges.Expired)
    late = key.get(anna.options(alone=alone))
    clock.advance(minutes=31)
    refused(late, challenges.Expired)
    key.count = 5
    anna.show(key.get(anna.options(alone=alone)), alone=alone)
    refused(key.get(anna.options(alone=alone)))


def test_enrolling_passkeys(anna, runtime, site):
    first = give_passkey(runtime, "anna", "Laptop")
    options, key = anna.do(passkeys.creation_options, "browser"), Authenticator()
    assert len(json.loads(options)["excludeCredentials"]) == 1
    for answer in (key.create(options, origin="https://example.net"), "{}", first.get(anna.options())):
        with pytest.raises(passkeys.BadPasskey):
            anna.signed_in(passkeys.finish, "browser", answer)
    assert anna.signed_in(passkeys.finish, "browser", key.create(options), "Key ring").recovery_codes == []
    with pytest.raises(challenges.Expired):
        anna.signed_in(passkeys.finish, "browser", Authenticator().create(options))
    assert [factor.name for factor in anna.do(inventory.of).factors] == ["Laptop", "Key ring"]
    assert key.user_handle == first.user_handle

    bela = Owner(site, "bela")
    with pytest.raises(second_factor.UnknownPasskey):
        bela.show(key.get(bela.options()))
    with pytest.raises(Refusal, match="added already"):
        bela.signed_in(passkeys.finish, "browser", key.create(bela.do(passkeys.creation_options, "browser")))
    with pytest.raises(passkeys.BadPasskey):
        anna.show(key.get(anna.options(alone=True)), alone=True)


def test_a_passkey_alone_needs_a_known_pin_and_an_account_that_is_open(anna, runtime):
    key = give_passkey(runtime, "anna", verifies=False)

    def sign_in(refusal=None):
        with pytest.raises(refusal) if refusal else nullcontext():
            anna.show(key.get(anna.options(alone=True)), alone=True)

    anna.show(key.get(anna.options()))
    key.verifies = True
    sign_in(second_factor.PasswordRequired)
    anna.show(key.get(anna.options()))
    sign_in()
    key.verifies = False
    sign_in(second_factor.PasswordRequired)
    key.verifies = True
    anna.do(lifecycle.suspend)
    sign_in(authentication.AccountClosed)
    anna.do(lifecycle.resume)
    with runtime.writing() as work:
        work.execute(update(Person).values(directory_id=1))
    sign_in(authentication.StaleDirectory)
    assert [details["cause"] for details in anna.audited("session.sign_in_failed")] == ["suspended", "directory_stale"]


def test_clearing_needs_a_record_and_every_role_and_another_person(anna, runtime, site, vho):
    give_app(runtime, "anna", "Phone")
    uni, other, before = site.organisation(), site.organisation("other"), anna.account
    assert not anna.do(inventory.may_clear, by=Actor(name="desk", grants=frozenset({Grant(Role.HELPDESK, uni.id)})))
    anna.do(roles.grant, Role.MANAGER, other)
    for name, grant, refusal in [
        ("weaker", Grant(Role.MANAGER, uni.id), NotAllowed),
        ("stranger", Grant(Role.MANAGER, other.id), NotFound),
        (before.principal_name, Grant(Role.OPERATOR), NotAllowed),
    ]:
        actor = Actor(name=name, grants=frozenset({grant}))
        assert not anna.do(inventory.may_clear, by=actor)
        with pytest.raises(refusal):
            anna.do(inventory.clear, "Video call", by=actor)
    for checked in (" ", "-", "a\0", "a" * 301):
        vho("user", "clear-factors", "anna", "--checked", checked, status=1)
    assert json.loads(vho("user", "factors", "anna", "--json").output)[0]["name"] == "Phone"
    assert "Recovery codes left: 10" in vho("user", "factors", "anna").output

    vho("user", "clear-factors", "anna", "--checked", "Video call")
    assert anna.audited("factor.cleared") == [{"checked": "Video call"}]
    assert not anna.account.has_factor
    assert anna.account.session_epoch > before.session_epoch
    assert not any(map(site.rows, TABLES))
    assert "No second factor" in vho("user", "factors", "anna").output


def test_changing_factors_needs_a_recent_second_factor(anna, runtime, site, clock):
    give_app(runtime, "anna")
    session, number = anna.session(), anna.do(inventory.of).factors[0].id
    clock.advance(minutes=15)
    offer, answer = anna.do(totp.begin), Authenticator().create(anna.do(passkeys.creation_options, "browser"))
    before = site.stored()
    for verb, *arguments in [
        (inventory.remove, number),
        (inventory.renew_recovery_codes,),
        (totp.finish, offer.ticket, App(offer.uri, clock).code()),
        (passkeys.finish, "browser", answer),
    ]:
        only_a_password = PartialSession(0, anna.account, clock(), is_password_recent=True)
        for too_little in session, replace(session, password_at=clock()), only_a_password:
            with pytest.raises(reauthentication.ReauthenticationRequired), runtime.writing(NOBODY) as work:
                verb(work, too_little, *arguments)
    assert site.stored() == before


def test_the_last_factor_stays_while_one_is_required(anna, runtime, vho):
    give_app(runtime, "anna")
    give_passkey(runtime, "anna")
    vho("factor", "require", "--org", "uni")
    first, last = anna.do(inventory.of).factors
    anna.signed_in(inventory.remove, first.id)
    with pytest.raises(Refusal, match="your only one"):
        anna.signed_in(inventory.remove, last.id)


def test_a_requirement_needs_a_target(runtime):
    with pytest.raises(Refusal, match="Require it of"), runtime.writing(COMMAND) as work:
        policy.require(work, policy.RequirementTarget())


def test_renaming_a_factor_is_audited(anna, runtime):
    give_app(runtime, "anna", "Phone")
    for name in "Phone", "Old phone":
        anna.signed_in(inventory.rename, anna.do(inventory.of).factors[0].id, name)
    assert anna.audited("factor.renamed") == [{"kind": "app"}]


def test_a_stale_form_clears_no_factor(anna, runtime):
    seen = stale.stamp(anna.account.session_epoch)
    give_app(runtime, "anna")
    with pytest.raises(stale.StaleForm):
        anna.do(partial(inventory.clear, seen=seen), "Video call")


def test_the_person_is_told_of_each_change(mail_server, anna, runtime):
    mail_server.collect(runtime)
    app = give_app(runtime, "anna")
    give_passkey(runtime, "anna")
    anna.fail(app.wrong_code(), throttles.FREE_FAILURES)
    anna.enter(anna.signed_in(inventory.renew_recovery_codes)[0])
    anna.signed_in(inventory.remove, anna.do(inventory.of).factors[0].id)
    anna.do(inventory.clear, "In person")
    assert [mail.subject for mail in mail_server.collect(runtime)] == [
        *["A second factor has been added"] * 2,
        "Wrong codes have been entered for your account",
        "You have new recovery codes",
        "A recovery code has been used",
        "A second factor has been removed",
        "Your second factors have been cleared",
    ]
    assert [details["kind"] for details in anna.audited("factor.added")] == ["app", "passkey", "recovery_code"]
    assert anna.audited("factor.removed") == [{"kind": "app"}]
