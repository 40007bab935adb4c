"""Damaged messages at the real endpoints. Most get a new signature, to reach the code behind the check."""

from base64 import b64decode, b64encode
from urllib.parse import parse_qs, urlsplit

import pytest
from bs4 import BeautifulSoup
from lxml import etree

from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.saml import open_response, redirect_query
from tests.support.schemas import validate
from tests.support.soap import enveloped, send
from tests.system.fuzz import mutations, samples
from vho.saml import constants

RECORDS = ("audit",)


def spoiled(random, xml, key):
    damaged = mutations.damaged(random, mutations.signed(xml, key) if random.random() < 0.3 else xml, mutations.xml)
    return mutations.signed(damaged, key) if random.random() < 0.8 else damaged


def is_accepted(response):
    assert response.status_code < 500
    return response.status_code < 400


@pytest.fixture
def wiki(site):
    place = "https://wiki.example.org/sp"
    logout = f'</md:KeyDescriptor><md:SingleLogoutService Binding="{constants.HTTP_POST}" Location="{place}/out"/>'
    consumers = [f"{place}/acs", (constants.HTTP_ARTIFACT, f"{place}/artifact")]
    return site.service(
        consumers=consumers,
        name_id_formats=[constants.PERSISTENT],
        edit=lambda xml: xml.replace("</md:KeyDescriptor>", logout),
    )


@pytest.fixture
def guest(site):
    site.person()
    return site.visitor()


def within(site, guest, response):
    while response.is_redirect and not urlsplit(response.headers["Location"]).netloc:
        response = guest.http.get(site.url + response.headers["Location"], allow_redirects=False)
    return response


def packed(random, xml, key):
    """A form for the POST binding, or a query for the Redirect binding."""
    if random.random() < 0.5:
        return {"SAMLRequest": b64encode(spoiled(random, xml, key)), "RelayState": "/a"}
    return redirect_query(mutations.damaged(random, xml, mutations.xml), "/a", key)


def deliver(site, guest, path, message):
    if isinstance(message, dict):
        return within(site, guest, guest.http.post(site.url + path, message, allow_redirects=False))
    return within(site, guest, guest.http.get(f"{site.url}{path}?{message}", allow_redirects=False))


def about(told):
    return f'<saml:NameID Format="{told.name_id_format}">{told.name_id}</saml:NameID>'


def test_authn_requests(site, wiki, guest, judge, seeds):
    told = wiki.sign_on(guest)
    subject = f"<saml:Subject>{about(told)}</saml:Subject>"
    options = samples.OPTIONS.replace(constants.TRANSIENT, constants.PERSISTENT)

    def ask(message):
        answer = deliver(site, guest, "/saml/sso", message)
        if answer.is_redirect:
            assert answer.headers["Location"].startswith(f"{wiki.entity_id}/artifact?")
        elif field := BeautifulSoup(answer.text, "html.parser").select_one("input[name=SAMLResponse]"):
            assert field.find_parent("form")["action"] == f"{wiki.entity_id}/acs"
            assert open_response(field["value"], site.certificate, wiki.key).name_id in (None, told.name_id)
        return is_accepted(answer)

    for random in seeds(50):
        where = random.choice([{"AssertionConsumerServiceIndex": 0}, {"ProtocolBinding": constants.HTTP_POST}])
        xml = wiki.request(inner=random.choice(["", subject]) + options, IsPassive=False, **where).encode()
        judge(ask, packed(random, xml, wiki.key), may_write=RECORDS)
    assert judge.saw_both()


def test_logout_requests(site, wiki, guest, judge, seeds):
    for random in seeds(25):
        if not site.rows("sessions"):
            told = wiki.sign_on(guest)
        inner = f"{about(told)}<samlp:SessionIndex>{told.session_index}</samlp:SessionIndex>"
        usual = {"destination": f"{site.url}/saml/slo", "NotOnOrAfter": samples.FAR, "Reason": "urn:example:user"}
        xml = samples.message("LogoutRequest", wiki.entity_id, inner, site.runtime.clock(), **usual)
        message = packed(random, xml, wiki.key)
        judge(lambda sent: is_accepted(deliver(site, guest, "/saml/slo", sent)), message, may_write=RECORDS)
    assert judge.saw_both()


@pytest.mark.parametrize("kind", ["ArtifactResolve", "AttributeQuery", "LogoutRequest"])
def test_the_back_channel(site, wiki, guest, judge, seeds, kind):
    told = wiki.sign_on(guest)

    def content():
        if kind == "AttributeQuery":
            return f"<saml:Subject>{about(told)}</saml:Subject>{samples.WISH}"
        if kind == "LogoutRequest":
            return f"{about(told)}<samlp:SessionIndex>{told.session_index}</samlp:SessionIndex>"
        sent = deliver(site, guest, "/saml/sso", redirect_query(wiki.request(AssertionConsumerServiceIndex=1)))
        return f"<samlp:Artifact>{parse_qs(urlsplit(sent.headers['Location']).query)['SAMLart'][0]}</samlp:Artifact>"

    def call(envelope):
        """SOAP sends every fault with the status 500, so its code tells whose it is."""
        answer = send(site, envelope)
        assert answer.findtext("faultcode") != "soap:Server"
        if answer.find("faultcode") is not None:
            return False
        echoed = open_response(b64encode(etree.tostring(answer)), site.certificate, wiki.key).in_response_to
        assert echoed in mutations.parsed(envelope).xpath("//@ID")
        answer.set("InResponseTo", "_any")  # An ID that is no xs:ID goes back as it came, on purpose.
        validate(answer)
        return True

    for random in seeds(25):
        xml = samples.message(kind, wiki.entity_id, content(), site.runtime.clock())
        envelope = enveloped("CONTENT").replace(b"CONTENT", spoiled(random, xml, wiki.key))
        judge(call, mutations.xml(random, envelope) if random.random() < 0.1 else envelope, may_write=RECORDS)
    assert judge.saw_both()


def test_responses_to_the_admin_interface(site, judge, seeds):
    home = Home(site)
    publish(site.runtime, home.metadata())
    told = {"eduPersonPrincipalName": f"rita@{home.scope}", "displayName": "Rita", "mail": "rita@example.org"}
    for random in seeds(40):
        visitor = site.visitor()
        form = home.answer(home.ask(visitor), told, statement=f'SessionNotOnOrAfter="{samples.FAR}"')
        sound = mutations.parsed(b64decode(form["SAMLResponse"]))
        del sound[1]

        def post(xml, visitor=visitor):
            form = {"SAMLResponse": b64encode(xml)}
            answer = visitor.http.post(f"{site.url}/admin/saml/acs", form, allow_redirects=False)
            assert within(site, visitor, answer).status_code < 500
            return is_accepted(answer)

        judge(post, spoiled(random, etree.tostring(sound), home.key), may_write=RECORDS)
    assert judge.saw_both()
