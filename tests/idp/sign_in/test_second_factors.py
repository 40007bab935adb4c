"""The steps of a sign-in that concern second factors, and what services are told of them."""

from datetime import datetime

import pytest
from sqlalchemy import update

from tests.support.authenticator import Authenticator, give_app, give_passkey
from tests.support.factor_steps import (
    MFA,
    PLAIN,
    PROTECTED,
    SFA,
    app_on,
    asking_for,
    codes_on,
    give_password,
    step_of,
    use_passkey,
)
from vho.core import stale
from vho.core.actors import COMMAND
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.credentials import legacy_hashes
from vho.people.lifecycle import migration
from vho.people.mfa import inventory
from vho.saml import constants

NO_CONTEXT, NO_PASSIVE = ["Responder", "NoAuthnContext"], ["Responder", "NoPassive"]


@pytest.fixture
def lab(site):
    """Needs no consent."""
    return site.service("lab", requested={}, name_id_formats=[constants.TRANSIENT])


def told(lab, guest, *classes, **options):
    """The context, else the status, else the step that is asked for."""
    page = lab.ask(guest, inner=asking_for(*classes, **options) if classes else "")
    if step_of(page) != "response":
        return step_of(page)
    received = lab.receive(page)
    return received.context_class or received.status


def instant(received):
    return datetime.fromisoformat(received.assertion.find(".//{*}AuthnStatement").get("AuthnInstant"))


def sign_ins(site):
    return [row.event for row in site.rows("audit")].count("session.signed_in")


@pytest.mark.postgres
def test_a_password_session_enrols_and_carries_on(site, guest, lab, clock):
    began = clock()
    lab.sign_on(guest)
    clock.advance(minutes=3)
    assert lab.receive(lab.ask(guest, inner=asking_for(MFA), IsPassive=True)).status == NO_PASSIVE
    assert lab.receive(lab.ask(guest, inner=asking_for(MFA)).submit("decline")).status == NO_CONTEXT
    assert told(lab, guest) == PROTECTED

    page, cookies = lab.ask(guest, inner=asking_for(MFA)), guest.http.cookies.copy()
    app = app_on(page, clock)
    page = page.submit(code=app.wrong_code())
    assert list(page.errors) == ["code"]
    page = page.submit(code=app.code())
    assert codes_on(page)
    received = lab.receive(page.follow("Continue"))
    assert (received.context_class, instant(received)) == (MFA, began)

    copy = site.visitor()
    copy.http.cookies = cookies
    assert told(lab, copy) == "password"


def test_an_old_password_does_not_enrol_a_factor(site, guest, lab, clock):
    lab.sign_on(guest)
    left_open = lab.ask(guest, inner=asking_for(MFA))
    clock.advance(minutes=15)
    page = left_open.submit(code=app_on(left_open, clock).code())
    assert (step_of(page), site.rows("factors")) == ("password", [])
    assert lab.receive(lab.ask(guest, inner=asking_for(MFA)).submit("cancel")).status == NO_CONTEXT
    page = use_passkey(give_password(page), Authenticator())
    assert lab.receive(page.follow("Continue")).context_class == MFA


def test_a_half_finished_sign_in_opens_nothing(site, guest, wiki, clock, vho):
    vho("admin", "grant", "anna", "--role", "operator")
    consent = give_password(wiki.ask(guest))
    fields, before = consent.form_fields, sign_ins(site)
    app = give_app(site.runtime, "anna")
    page = give_password(wiki.ask(guest))
    assert step_of(page) == "factor"

    assert step_of(wiki.ask(guest)) == "factor"
    assert wiki.receive(wiki.ask(guest, IsPassive=True)).status == NO_PASSIVE
    for path in (
        "/account",
        "/account/password",
        "/account/sessions",
        "/admin/login?entityID=" + site.url + "/saml/metadata",
    ):
        assert step_of(guest.get(site.url + path)) == "factor", path
    for path in ("/account/sign-out", "/help/error?code=OTHER_ERROR"):
        assert "anna" not in guest.get(site.url + path).text.lower(), path
    with site.runtime.writing() as work:
        work.execute(update(Person).values(terms_version=None))
    person = site.rows("people")[0]
    for forged in (
        {"accept": "yes"},
        {"accept": "yes", "terms": stale.stamp((person.id, 1))},
        {"enrol": "app", "owner": "anna"},
    ):
        assert step_of(guest.post(page.url, fields | forged)) == "factor"
    assert (site.rows("consents"), site.rows("people"), sign_ins(site)) == ([], [person], before)

    assert list(page.submit(code=app.wrong_code()).errors) == ["code"]
    assert page.submit(code=app.next_code()).heading == "Accept the terms of use"
    assert sign_ins(site) == before + 1


def test_leaving_the_challenge_gives_the_fitting_status(site, guest, lab):
    give_app(site.runtime, "anna")
    assert lab.receive(give_password(lab.ask(guest)).submit("cancel")).status == ["Responder", "AuthnFailed"]
    assert lab.receive(give_password(lab.ask(guest, inner=asking_for(MFA))).submit("cancel")).status == NO_CONTEXT
    assert step_of(give_password(lab.ask(guest)).submit("switch")) == "password"


def test_force_authn_challenges_every_factor_and_clearing_ends_the_claim(site, guest, lab, clock):
    app = give_app(site.runtime, "anna")
    assert lab.receive(give_password(lab.ask(guest)).submit(code=app.next_code())).context_class == MFA
    clock.advance(minutes=2)
    page, began = lab.ask(guest, ForceAuthn=True), clock()
    assert (
        step_of(guest.post(page.url, page.form_fields | {"password": None, "code": app.code(), "owner": "anna"}))
        == "password"
    )
    received = lab.receive(give_password(page).submit(code=app.next_code()))
    assert (received.context_class, instant(received)) == (MFA, began)

    with site.runtime.writing(COMMAND) as work:
        inventory.clear(work, accounts.find(work, "anna"), "Passport, at the desk")
    assert step_of(give_password(lab.ask(guest, inner=asking_for(MFA)))) == "enrolment"


def test_each_comparison_is_answered_truthfully(site, guest, lab):
    lab.sign_on(guest)
    strong = site.visitor()
    site.person("bela")
    app = give_app(site.runtime, "bela")
    give_password(lab.ask(strong), "bela").submit(code=app.next_code())
    for comparison, wanted, by_password, by_both in [
        ("exact", [], PROTECTED, MFA),
        ("exact", [SFA], SFA, SFA),
        ("exact", [MFA, SFA], SFA, MFA),
        ("exact", [PROTECTED], PROTECTED, PROTECTED),
        ("minimum", [PLAIN], PROTECTED, MFA),
        ("minimum", [SFA], SFA, MFA),
        ("minimum", [MFA], "enrolment", MFA),
        ("maximum", [MFA], SFA, MFA),
        ("maximum", [SFA], SFA, SFA),
        ("better", [PROTECTED], SFA, MFA),
        ("better", [SFA], "enrolment", MFA),
        ("better", [MFA], NO_CONTEXT, NO_CONTEXT),
    ]:
        answers = [told(lab, browser, *wanted, comparison=comparison) for browser in (guest, strong)]
        assert answers == [by_password, by_both], (comparison, wanted)


def test_a_password_that_was_never_judged_is_not_sfa(site, guest, lab):
    with site.runtime.writing(COMMAND) as work:
        imported = legacy_hashes.normalise("{SHA}5en6G6MezRroT3XKqkdPOmY/BfQ=")
        migration.migrate(work, accounts.find(work, "anna"), password_hash=imported, legacy_value=None)
    for _old_hash_then_ours in range(2):
        page = give_password(lab.ask(site.visitor(), inner=asking_for(SFA)), password="secret")
        assert lab.receive(page).status == NO_CONTEXT


def test_a_test_account_claims_no_profile(site, guest, lab):
    with site.runtime.writing() as work:
        work.execute(update(Person).values(test_responsible="bela", test_services=[lab.entity_id]))
    app = give_app(site.runtime, "anna")
    assert lab.receive(give_password(lab.ask(guest)).submit(code=app.next_code())).context_class == PROTECTED
    assert [told(lab, guest, MFA), told(lab, guest, SFA)] == [NO_CONTEXT, NO_CONTEXT]


def test_a_passkey_signs_in_alone_and_is_never_called_a_password(site, guest, lab, clock):
    key, began = give_passkey(site.runtime, "anna"), clock()
    assert not lab.ask(guest, inner=asking_for(PROTECTED)).soup.select("form[data-passkey]")
    assert lab.receive(use_passkey(lab.ask(guest), key)).context_class == MFA
    assert [told(lab, guest, one) for one in (PROTECTED, PLAIN, SFA)] == ["password"] * 3
    clock.advance(minutes=1)
    received = lab.receive(give_password(lab.ask(guest, inner=asking_for(PROTECTED))))
    assert (received.context_class, instant(received)) == (PROTECTED, began)
    assert instant(lab.receive(use_passkey(lab.ask(guest, ForceAuthn=True), key))) == clock()
    assert step_of(give_password(lab.ask(guest, ForceAuthn=True))) == "factor"


def test_a_key_that_does_not_verify_its_user_needs_the_password(site, guest, lab):
    key = give_passkey(site.runtime, "anna", verifies=False)
    page = use_passkey(lab.ask(guest), key)
    assert list(page.errors) == ["passkey"]
    assert lab.receive(use_passkey(give_password(page), key)).context_class == MFA


def test_a_requirement_holds_at_once(site, guest, wiki, lab, clock, vho):
    lab.sign_on(guest)
    vho("factor", "require", "--service", wiki.entity_id)
    assert (told(wiki, guest), told(lab, guest)) == ("enrolment", PROTECTED)
    vho("factor", "require", "--org", "uni")
    page = guest.get(f"{site.url}/account")
    assert (step_of(page), told(lab, guest)) == ("enrolment", "enrolment")
    assert page.submit(code=app_on(page, clock).code()).follow("Continue").heading == "Your account"


def test_a_factor_counts_for_no_other_account_and_no_forced_tab(site, guest, lab):
    site.person("bela")
    annas, belas = give_app(site.runtime, "anna"), give_app(site.runtime, "bela")
    forced, left_open = lab.ask(guest, ForceAuthn=True), give_password(lab.ask(guest))
    page = give_password(lab.ask(guest, ForceAuthn=True), "bela")

    assert step_of(left_open.submit(code=annas.next_code())) == "factor"
    assert list(page.submit(code=annas.code()).errors) == ["code"]
    assert step_of(guest.post(forced.url, page.form_fields | {"code": belas.next_code()})) == "password"
    assert told(lab, guest) == "factor"

    assert lab.receive(page.submit(code=belas.next_code())).context_class == MFA
    assert step_of(guest.get(forced.url)) == "password"
