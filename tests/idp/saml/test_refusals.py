"""Each cause has its page, in both languages, with a reference that the log has too."""

import logging
from datetime import timedelta

import pytest

from tests.support.feeds import publish
from tests.support.saml import credential, redirect_query, service_xml
from tests.support.site import PASSWORD, Service, go_through


def request_causes(site, vho, now):
    wiki, sso = site.service(), f"{site.url}/saml/sso"
    weak, strict = site.service("weak", key=credential("weak", 1024)), site.service("strict", signs_requests=True)
    triple_des = '<md:EncryptionMethod Algorithm="http://www.w3.org/2001/04/xmlenc#tripledes-cbc"/></md:KeyDescriptor>'
    antique = site.service("antique", edit=lambda xml: xml.replace("</md:KeyDescriptor>", triple_des))
    blocked = site.service("blocked")
    vho("service", "block", blocked.entity_id)
    unknown = Service(site, "https://unknown.example.org/sp", None)
    unreadable = "We could not read the sign-in request"

    def sent(xml, key=None):
        return lambda visitor: visitor.get(f"{sso}?{redirect_query(xml, key=key)}")

    return [
        (unknown.ask, 400, "We do not know this service", unknown.entity_id),
        (blocked.ask, 403, "This service is blocked", blocked.entity_id),
        (weak.ask, 400, "The service’s key is too weak", "2048"),
        (antique.ask, 400, "The service offers no safe way to send your details", antique.entity_id),
        (strict.ask, 400, "The request’s signature is not right", "not signed"),
        (sent(wiki.request(), credential("stranger")), 400, "The request’s signature is not right", "signature"),
        (sent(wiki.request(now=now - timedelta(days=900))), 400, "This sign-in request is out of date", "clock"),
        (sent(wiki.request(now=now + timedelta(hours=1))), 400, "This sign-in request is out of date", "clock"),
        (sent(wiki.request(destination="https://idp.example.net/")), 400, "The request is meant for someone else", sso),
        (sent(wiki.request(inner=" " * 2**18)), 413, "The request is too large", "262,144"),
        (sent(wiki.request(inner="<a>" * 101 + "</a>" * 101)), 413, "The request is too large", "100"),
        (sent("<!DOCTYPE a>" + wiki.request()), 400, unreadable, "DOCTYPE"),
        (sent(wiki.request()[:-9]), 400, unreadable, "XML"),
        (sent(wiki.request(ForceAuthn="maybe")), 400, unreadable, "ForceAuthn"),
        (lambda visitor: visitor.get(sso), 400, unreadable, "SAMLRequest"),
        (lambda visitor: visitor.post(sso, {"SAMLRequest": "?"}), 400, unreadable, "SAMLRequest"),
        (lambda visitor: visitor.post(sso, {"SAMLRequest": "A" * 2**21}), 413, "That is too much data", "bytes"),
        (lambda visitor: visitor.get(f"{site.url}/nowhere"), 404, "Page not found", "address"),
        (lambda visitor: visitor.post(f"{site.url}/help", {}), 405, "This page cannot be opened that way", "Method"),
    ]


def check(show, site, caplog, status, heading, mention=""):
    caplog.set_level(logging.INFO, "vho")
    english, hungarian = show(site.visitor()), show(site.visitor(language="hu"))
    assert (english.status, english.heading) == (status, heading)
    assert mention in english.words
    assert (hungarian.status, hungarian.soup.html["lang"]) == (status, "hu")
    for part in "h1", "main p":
        assert hungarian.soup.select_one(part).text != english.soup.select_one(part).text
    for page in english, hungarian:
        assert f"{page.soup.select_one('#reference').text} {status} " in caplog.text
        assert not page.soup.form


@pytest.mark.postgres
def test_a_refused_request_names_its_cause_and_only_a_block_is_stored(site, vho, clock, caplog):
    causes = request_causes(site, vho, clock.now)
    for show, *expected in causes:
        before = site.stored()
        check(show, site, caplog, *expected)
        changed = {table for table, rows in site.stored().items() if rows != before[table]}
        is_blocked = "This service is blocked" in expected
        assert changed == ({"audit", "statistics_figures", "throttles"} if is_blocked else set()), expected
    assert "SAMLRequest=" not in caplog.text


@pytest.mark.postgres
def test_a_real_account_is_barred_from_a_test_service_and_that_is_recorded_once(site, guest, caplog):
    trial = Service(site, "https://trial.example.org/sp", None)
    publish(site.runtime, service_xml(trial.entity_id), name="trials", test_only=True)
    check(lambda visitor: go_through(trial.ask(visitor)), site, caplog, 403, "This is a test service", "anna")
    page = go_through(trial.ask(guest))
    (row,) = (row for row in site.rows("audit") if row.event.startswith("sign_on"))
    assert (row.event, row.username, row.service) == ("sign_on.refused", "anna", trial.entity_id)
    assert row.details == {"cause": "test_service", "reference": page.soup.select_one("#reference").text}
    assert trial.receive(trial.ask(guest, IsPassive=True)).status[-1] == "NoPassive"
    page.follow("Sign out to use another account").submit()
    assert trial.ask(guest).soup.select_one("input[name=password]")


def test_a_service_is_unknown_once_its_feed_has_expired(site, wiki, clock, caplog):
    clock.advance(days=3, minutes=5)
    check(wiki.ask, site, caplog, 400, "Our information about this service is out of date")


def test_a_service_blocked_in_mid_sign_in_gets_nothing_and_no_link(guest, wiki, vho):
    consent = wiki.ask(guest).submit(username="anna", password=PASSWORD)
    vho("service", "block", wiki.entity_id)
    page = consent.submit("accept")
    assert page.heading == "This service is blocked"
    assert not page.soup.select("form, a[href*=wiki]")
    vho("service", "unblock", wiki.entity_id)
    assert wiki.sign_on(guest).status == ["Success"]


@pytest.mark.settings(saml={"min_rsa_bits": 1024})
def test_the_operator_may_admit_a_short_key(site, guest):
    assert site.service(key=credential("weak", 1024)).sign_on(guest).was_encrypted


def test_closed_accounts_have_their_pages_and_name_whom_to_ask(site, vho, clock, caplog):
    site.organisation(help_mail="guests@uni.example.org")
    site.person("gone", expires=f"{clock.now + timedelta(days=1):%F}")
    site.person("early", starts=f"{clock.now + timedelta(days=9):%F}")
    site.person("held")
    vho("user", "suspend", "held")
    clock.advance(days=3)
    for name, heading in {"gone": "has expired", "early": "starts later", "held": "is suspended"}.items():

        def show(visitor, name=name):
            return go_through(visitor.get(f"{site.url}/account"), name)

        check(show, site, caplog, 403, f"Your account {heading}", "guests@uni.example.org")
    assert PASSWORD not in caplog.text


def test_ended_links_and_sign_ins_have_their_pages_and_leave_no_token_in_the_log(site, guest, wiki, clock, caplog):
    voided, lapsed = site.link(), site.link()
    left_open, answered = wiki.ask(guest).url, go_through(wiki.ask(guest)).url
    check(lambda visitor: visitor.post(lapsed, {}), site, caplog, 400, "The form could not be accepted")
    clock.advance(hours=1)
    for url, status, heading in [
        (voided, 404, "This link does not work"),
        (lapsed, 410, "This link has expired"),
        (left_open, 410, "This sign-in has timed out"),
        (answered, 410, "This sign-in is already finished"),
        (f"{lapsed}/more", 404, "Page not found"),
    ]:
        check(lambda visitor, url=url: visitor.get(url), site, caplog, status, heading)
        assert url.split("/")[4] not in caplog.text


def test_a_lapsed_password_link_leads_to_recovery(site, mail_server, guest, clock):
    lapsed = site.link()
    clock.advance(hours=1)
    assert guest.get(lapsed).follow("Recover your account").soup.select_one("main form")
