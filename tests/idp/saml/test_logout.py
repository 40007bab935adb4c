from contextlib import ExitStack
from datetime import timedelta
from functools import partial
from threading import Barrier, Event
from urllib.parse import urljoin

import pytest

from tests.support.foreign_signer import foreign_encrypt
from tests.support.logout import Peer, outcomes, within
from tests.support.saml import NS, credential, instant
from tests.support.site import at_once, go_through
from vho.federation import keys
from vho.saml import constants

LOOPBACK = {"private_networks": ["127.0.0.1"], "timeout": "2s"}
calls_loopback = pytest.mark.settings(back_channel=LOOPBACK)


@pytest.fixture
def peer(site):
    with ExitStack() as stack:
        yield partial(Peer, site, stack)


def open_all(guest, *peers):
    return [one.sign_on(guest) for one in peers]


def sign_out(site, guest):
    return guest.get(f"{site.url}/account/sign-out").submit("Sign out")


def go_on(page):
    address = urljoin(page.url, page.soup.select_one("main form")["action"])
    return within(page.visitor, page.visitor.get(address, allow_redirects=False))


@calls_loopback
@pytest.mark.postgres
@pytest.mark.parametrize("post", [False, True])
def test_a_logout_reaches_every_other_service_by_its_own_binding(site, guest, peer, post):
    wiki = peer("wiki", "post" if post else "redirect")
    others = blog, chat, desk = peer("blog", "post", "redirect"), peer("chat", "post"), peer("desk", "redirect", "soap")
    told = open_all(guest, wiki, *others)
    page = wiki.send(guest, wiki.request(ID="_asked"), post=post, relay_state="a b&é")
    assert desk.sessions_meanwhile == site.rows("sessions") == []
    assert outcomes(page) == ["Blog Still to do", "Chat Still to do", "Desk Signed out"]

    answer = wiki.hear(chat.answer(blog.answer(go_on(page)), post=True))
    assert (answer.status, answer.relay_state, answer.element.get("InResponseTo")) == (["Success"], "a b&é", "_asked")
    assert [heard.subject for one in others for heard in one.heard] == told[1:]
    assert all(one.heard[0].element.get("NotOnOrAfter") for one in others)
    assert blog.heard[0].element.find("saml:NameID", NS).get("SPNameQualifier") == blog.service.entity_id
    assert (site.rows("audit")[-1].event, site.rows("audit")[-1].service) == (
        "session.signed_out",
        wiki.service.entity_id,
    )
    assert guest.get(f"{site.url}/saml/slo/next").heading == "You are signed out", "the service is answered once"


def test_going_back_from_a_dead_service_carries_on_and_reports_a_partial_logout(site, guest, peer):
    peers = wiki, blog, chat, desk = [peer(host, "redirect") for host in ("wiki", "blog", "chat", "desk")]
    open_all(guest, *peers, peer("mute"))
    page = wiki.send(guest, wiki.request())
    chat.hear(blog.answer(go_on(page)))
    assert "Finish signing out" in wiki.service.ask(guest).words
    back = guest.get(f"{site.url}/account")
    assert back.url == page.url
    assert outcomes(back) == [
        "Blog Signed out",
        "Chat Did not answer",
        "Desk Still to do",
        "Mute Sign out there yourself",
    ]
    assert wiki.hear(desk.answer(go_on(back))).status == ["Success", "PartialLogout"]
    assert "Finish signing out" not in wiki.service.ask(guest).words


def test_only_a_signed_success_from_the_service_that_was_asked_confirms(site, guest, peer):
    peers = blog, chat, desk = [peer(host, "redirect") for host in ("blog", "chat", "desk")]
    open_all(guest, *peers)
    blog.signs, desk.status = False, "Responder"
    to_chat = blog.answer(go_on(sign_out(site, guest)))
    end = desk.answer(desk.send(guest, desk.response(chat.hear(to_chat))))
    assert outcomes(end) == ["Blog Did not answer", "Chat Did not answer", "Desk Did not confirm"]
    assert outcomes(chat.answer(to_chat))[1] == "Chat Signed out", "an answer that comes late"


def test_an_asynchronous_request_with_an_encrypted_name_id_ends_on_our_page(site, guest, peer):
    wiki, blog = peer("wiki", "redirect"), peer("blog", "redirect")
    open_all(guest, wiki, blog)
    plain = f'<NameID xmlns="{constants.SAML}">{wiki.told.name_id}</NameID>'.encode()
    with site.runtime.reading() as work:
        (ours,) = keys.decrypting(work)
    theirs, right = (
        f"<saml:EncryptedID>{foreign_encrypt(plain, key)}</saml:EncryptedID>" for key in (credential("blog"), ours)
    )
    assert wiki.hear(wiki.send(guest, wiki.request(name=theirs))).status == ["Requester", "UnknownPrincipal"]
    assert wiki.send(guest, wiki.request(name=theirs, asynchronous=True)).heading == "Sign out"
    end = blog.answer(go_on(wiki.send(guest, wiki.request(name=right, asynchronous=True))))
    assert (end.heading, outcomes(end)) == ("You are signed out", ["Blog Signed out"])


def test_a_bad_request_changes_nothing_and_reveals_nothing(site, guest, peer, clock):
    wiki, blog = peer("wiki", "redirect"), peer("blog", "redirect")
    (name_id, _), (blogs, blogs_index) = open_all(guest, wiki, blog)
    for wrong in (
        wiki.request(name=f"<saml:NameID>{blogs}</saml:NameID>", index=blogs_index),
        wiki.request(name=f'<saml:NameID SPNameQualifier="{blog.service.entity_id}">{name_id}</saml:NameID>'),
        wiki.request(name=f'<saml:NameID Format="{constants.TRANSIENT}">{name_id}</saml:NameID>'),
        wiki.request(name="<saml:NameID>nobody</saml:NameID>"),
        wiki.request(index=blogs_index),
    ):
        assert wiki.hear(wiki.send(guest, wrong)).status == ["Requester", "UnknownPrincipal"]
    assert wiki.hear(wiki.send(guest, wiki.request(Version="3.0"))).status == ["VersionMismatch"]
    assert len(site.rows("sessions")) == 1

    before, past = site.stored(), instant(clock.now - timedelta(hours=1))
    refused = [
        wiki.send(guest, wiki.request(**{name: past})) for name in ("IssueInstant", "NotOnOrAfter", "Destination")
    ]
    refused += [blog.send(guest, wiki.request()), wiki.send(guest, wiki.message("LogoutRequest", ""))]
    wiki.signs = False
    refused += [wiki.send(guest, wiki.request(), post=post) for post in (False, True)]
    refused += [guest.get(f"{site.url}/saml/slo{query}") for query in ("", "?SAMLRequest=%00")]
    assert {(page.status, page.heading) for page in refused} == {(400, "This sign-out request did not work")}
    assert wiki.call(wiki.request(Destination=None)).status == 500
    assert guest.get(f"{site.url}/saml/slo/made-up").heading == "Sign out"
    assert site.stored() == before


@pytest.mark.postgres
def test_a_request_acts_once_even_if_it_comes_twice_at_once(site, guest, peer):
    wiki = peer("wiki", "redirect")
    wiki.sign_on(guest)
    request = wiki.request(index="")
    pages = at_once(lambda _: wiki.send(site.visitor(), request), range(2))
    assert sorted(page.status for page in pages) == [303, 400]
    wiki.sign_on(guest)
    assert wiki.send(guest, request).status == 400
    assert len(site.rows("sessions")) == 1


def test_a_service_that_plays_the_browser_learns_nothing_of_the_others(site, guest, peer):
    wiki, blog = peer("wiki", "redirect"), peer("blog", "redirect")
    open_all(guest, wiki, blog)
    stranger = site.visitor()
    assert wiki.hear(wiki.send(stranger, wiki.request())).status == ["Success", "PartialLogout"]
    assert outcomes(stranger.get(f"{site.url}/saml/slo/next")) == []
    assert outcomes(blog.answer(go_on(guest.get(f"{site.url}/account")))) == ["Blog Signed out"]


@pytest.mark.postgres
@pytest.mark.parametrize("start", ["here", "at the service", "after a new sign-in"])
def test_a_session_that_has_idled_out_is_still_logged_out_at_its_services(site, guest, peer, clock, start):
    wiki, blog = peer("wiki", "redirect"), peer("blog", "redirect")
    _, told = open_all(guest, wiki, blog)
    for _twice in range(2):
        clock.advance(minutes=61)
        if start == "after a new sign-in":
            wiki.sign_on(guest)
    page = sign_out(site, guest) if start == "here" else wiki.send(guest, wiki.request())
    assert blog.hear(go_on(page)).subject == told
    assert site.rows("sessions") == []


@calls_loopback
def test_soap_calls_run_together_within_the_limit_and_fall_back_on_the_browser(site, guest, peer):
    both_are_called, given_up = Barrier(2, timeout=30), Event()
    quick = [peer(host, "soap", before_answering=both_are_called.wait) for host in ("blog", "chat")]
    slow, unsigned = peer("desk", "soap", "redirect", before_answering=partial(given_up.wait, 30)), peer("mute", "soap")
    wiki = peer("wiki", "redirect")
    open_all(guest, *quick, slow, unsigned, wiki)
    unsigned.signs = False
    page = sign_out(site, guest)
    given_up.set()
    assert outcomes(page)[:4] == ["Blog Signed out", "Chat Signed out", "Desk Still to do", "Mute Did not answer"]
    assert "Desk Signed out" in outcomes(slow.answer(wiki.answer(go_on(page))))


@calls_loopback
def test_a_request_by_soap_reaches_as_far_as_the_back_channel(site, guest, peer):
    wiki, blog, chat = peer("wiki"), peer("blog", "soap"), peer("chat", "redirect")
    for others, status in (([blog], ["Success"]), ([blog, chat], ["Success", "PartialLogout"])):
        told = open_all(guest, wiki, *others)
        assert wiki.hear_by_soap(wiki.call(wiki.request(Destination=None)).response.content).status == status
        assert (blog.heard[-1].subject, site.rows("sessions")) == (told[1], [])
    again = wiki.call(wiki.request(Destination=None))
    assert wiki.hear_by_soap(again.response.content).status == ["Requester", "UnknownPrincipal"]
    wiki.sign_on(guest)
    silence = wiki.call(wiki.request(Destination=None, asynchronous=True))
    assert (silence.status, "LogoutResponse" in silence.text, site.rows("sessions")) == (200, False, [])


@calls_loopback
def test_ending_another_session_and_leaving_the_admin_pages_tell_the_services(site, guest, peer, vho):
    blog, chat, other = peer("blog", "soap"), peer("chat", "redirect"), site.visitor()
    theirs, ours = open_all(other, blog, chat)[0], open_all(guest, blog, chat)[0]
    assert "may stay open in that browser" in guest.get(f"{site.url}/account/sessions").submit("End this session").words
    assert [heard.subject for heard in blog.heard] == [theirs]

    vho("admin", "grant", "anna", "--role", "operator")
    page = go_through(guest.get(f"{site.url}/admin")).submit().submit("Sign out")
    assert blog.heard[-1].subject == ours
    assert outcomes(chat.answer(go_on(page))) == ["Blog Signed out", "Chat Signed out"]


@pytest.mark.settings(back_channel=LOOPBACK, saml={"strict_saml2int": True})
def test_strict_saml2int_passes_a_logout_on_by_redirect(site, guest, peer):
    blog = peer("blog", "soap", "post", "redirect")
    blog.sign_on(guest)
    page = sign_out(site, guest)
    assert (blog.heard, go_on(page).status) == ([], 303)


@pytest.mark.postgres
def test_a_blocked_service_is_sent_nothing_and_erasure_leaves_no_name_id(site, guest, peer, vho):
    blog, chat = peer("blog", "redirect"), peer("chat", "redirect")
    (name_id, _), _ = open_all(guest, blog, chat)
    page = sign_out(site, guest)
    vho("service", "block", blog.service.entity_id)
    to_chat = go_on(page)
    assert name_id in repr(site.rows("logout_parties"))
    vho("user", "delete", "anna", "--yes")
    assert name_id not in repr({table: rows for table, rows in site.stored().items() if table != "audit"})
    assert chat.answer(to_chat).heading == "You are signed out"


def test_a_long_round_stays_within_the_redirects_that_a_browser_follows(site, guest, peer):
    wiki, others = peer("wiki", "redirect"), [peer(host, "redirect") for host in ("a", "b", "c", "d", "e")]
    open_all(guest, wiki, *others)
    pause = others[0].answer(go_on(wiki.send(guest, wiki.request())))
    assert outcomes(pause) == ["A Signed out", *(f"{name} Still to do" for name in "BCDE")]
    assert pause.soup.select_one("form[data-goes-on-after]")
    page = go_on(pause)
    for one in others[1:]:
        page = one.answer(page)
    assert wiki.hear(page).status == ["Success"]
