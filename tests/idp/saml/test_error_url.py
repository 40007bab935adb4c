"""The page at our errorURL."""

from urllib.parse import parse_qs, urlsplit

from lxml import etree

CODES = ("IDENTIFICATION_FAILURE", "AUTHENTICATION_FAILURE", "AUTHORIZATION_FAILURE", "OTHER_ERROR")


def mail_link(page):
    link = urlsplit(page.soup.select_one("main a[href^='mailto:']")["href"])
    return link.path, parse_qs(link.query)


def test_the_published_address_works_with_its_placeholders_replaced_or_not(site, wiki):
    stranger = site.visitor()
    (url,) = set(etree.fromstring(stranger.get(f"{site.url}/saml/metadata").response.content).xpath("//@errorURL"))
    untouched = stranger.get(url)
    assert (untouched.status, untouched.heading) == (200, "A service could not let you in")
    assert "ERRORURL" not in untouched.words
    assert len({stranger.get(url.replace("ERRORURL_CODE", code)).heading for code in CODES}) == 4

    for name, value in {"TS": "1800000000", "RP": wiki.entity_id, "TID": "t-17", "CTX": "no%20mail"}.items():
        url = url.replace(f"ERRORURL_{name}", value)
    page = stranger.get(url)
    shown = [fact.text for fact in page.soup.select("main dd")]
    assert shown == [wiki.entity_id, "2027-01-15 09:00:00 CET", "t-17", "no mail"]
    assert page.soup.select_one("main a.button")["href"] == "https://wiki.example.org/"


def test_a_signed_in_person_is_led_to_their_own_help_desk_and_a_stranger_finds_theirs(site, wiki):
    site.organisation("uni", help_mail="help@uni.example.org")
    site.organisation("museum", help_mail="help@museum.example.org")
    site.person()
    url, anna = f"{site.url}/help/error?code=AUTHORIZATION_FAILURE&transaction=t-17", site.visitor()
    wiki.sign_on(anna)
    address, draft = mail_link(anna.get(f"{url}&organisation=museum"))
    assert address == "help@uni.example.org"
    assert draft["body"] == ["Username: anna\r\nError code: AUTHORIZATION_FAILURE\r\nTransaction: t-17\r\n"]

    page = site.visitor().get(url)
    assert mail_link(page)[0] == site.runtime.settings.support_mail
    address, draft = mail_link(page.submit(organisation="museum"))
    assert address == "help@museum.example.org"
    assert draft["body"] == ["Error code: AUTHORIZATION_FAILURE\r\nTransaction: t-17\r\n"]


def test_what_the_address_says_stays_short_text_and_never_becomes_a_link(site):
    site.organisation()
    for odd in ('"><a href="https://other.example.org">', "https://other.example.org/&bcc=x", "\0\n\u202e", "9" * 5000):
        fields = dict.fromkeys(("code", "time", "service", "transaction", "context", "organisation"), odd)
        page = site.visitor().get(f"{site.url}/help/error", params=fields)
        assert page.status == 200
        assert not page.soup.select("a[href^='https://other']")
        assert set(mail_link(page)[1]) <= {"subject", "body"}
        assert page.words.isprintable()
        assert len(page.words) < 2500
