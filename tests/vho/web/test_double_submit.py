"""A form that is sent twice: by a second tap, by a reload, or by the next person at the computer."""

import re
import zlib
from concurrent.futures import FIRST_COMPLETED, ThreadPoolExecutor, wait
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from pathlib import Path

import pytest

from tests.support.admin import answer_for, appoint, sign_in_as
from tests.support.authenticator import give_app, give_passkey
from tests.support.cohorts import add_cohort, enrol
from tests.support.factor_steps import app_on, codes_on
from tests.support.logout import Peer, outcomes
from tests.support.site import PASSWORD, at_once
from vho.core.actors import COMMAND
from vho.core.bulkheads import Bulkhead, Bulkheads, TooManyPasswords
from vho.core.errors import Refusal
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle
from vho.web import form_keys, idempotency
from vho.web.idempotency import StillRunning

ROOT = Path(__file__).parents[3]
SENT_ALREADY = "This form has been sent already"
RIGHT = {"username": "anna", "password": PASSWORD}
LEAVING = {
    "idp/templates/saml/deliver.html",
    "idp/templates/saml/logout_post.html",
    "admin/web/templates/auth/to_institution.html",
}
"""Their forms carry a SAML message to another site."""


def sender(page, button=None, **typed):
    """Sends the very same request at each call, as a second tap and a reload do."""
    _method, action, fields = page.filled(button, **typed)
    return lambda visitor=page.visitor, **options: visitor.post(action, fields, **options)


def twice_at_once(page, button=None, **typed):
    return at_once(sender(page, button, **typed), [page.visitor.twin(), page.visitor])


def events(site, name):
    return [row.event for row in site.rows("audit")].count(name)


def claim(runtime):
    with idempotency.claiming(runtime, COMMAND, "a form") as (_work, answer):
        return answer


def letters_on(page):
    return [code.text for code in page.soup.select(".letter code")]


@pytest.fixture
def form(site):
    site.person()
    return site.visitor().get(f"{site.url}/account")


@pytest.fixture
def guest(form):
    return form.submit(**RIGHT).visitor


@pytest.fixture
def manager(site):
    appoint(site, "marta")
    return sign_in_as(site, "marta")


def test_every_form_that_is_posted_to_us_has_a_key():
    templates = [path for top in ("idp", "admin/web", "vho/web") for path in (ROOT / top).rglob("*.html")]
    forms = [
        (str(path.relative_to(ROOT)), form)
        for path in templates
        for form in re.findall(r'<form\b[^>]*method="post".*?</form>', path.read_text(), re.DOTALL | re.IGNORECASE)
    ]
    # The passkey form gets its fields from its callers, whose pages the visitor proofreads.
    lacking = {name for name, form in forms if not re.search(r"\b(csrf|forms\.fields|owned|caller)\(", form)}
    assert len(forms) > 80
    assert lacking == LEAVING
    assert [path.name for path in templates if "csrf_token" in path.read_text()] == ["forms.html"]


@pytest.mark.postgres
def test_register_twice_at_once_makes_one_person(site, manager):
    for surname in "Példa", "Minta", "Próba":
        form = manager.get(f"{site.url}/admin/register")
        pages = twice_at_once(form, given_name="Anna", surname=surname, way="letter")
        assert letters_on(pages[0]) == letters_on(pages[1]) != []
    assert len(site.rows("people")) == 4


def test_an_upload_counts_as_the_same_only_with_the_same_file(site, manager):
    send = sender(manager.get(f"{site.url}/admin/imports/new?org=uni"))
    rows = [f"given name,surname\nAnna,{surname}\n" for surname in ("Példa", "Példa", "Minta")]
    first, again, other = (send(files={"file": ("guests.csv", text)}) for text in rows)
    assert first.url == again.url != other.url
    assert "Minta" in other.words


@pytest.mark.postgres
def test_letters_are_made_once_and_shown_to_both_taps_and_to_a_reload(site, manager, clock):
    cohort = add_cohort(site)
    for username in "anna", "bela":
        enrol(site, cohort, username, password=None)
    send = sender(manager.get(f"{site.url}/admin/cohorts/{cohort.id}/letters"))
    first, second = map(letters_on, at_once(send, [manager.twin(), manager]))
    clock.advance(minutes=9)
    assert first == second == letters_on(send())
    clock.advance(minutes=1)
    assert send().heading == SENT_ALREADY
    opened = [site.visitor().get(f"{site.url}/letter").submit(code=code).heading for code in first]
    assert opened == ["Activate your account"] * 2


@pytest.mark.postgres
def test_two_taps_sign_in_once_and_both_get_the_session(site, form):
    assert [page.heading for page in twice_at_once(form, **RIGHT)] == ["Your account"] * 2
    assert (len(site.rows("sessions")), events(site, "session.signed_in")) == (1, 1)


def test_a_wrong_password_counts_once_for_two_taps_and_again_when_it_is_sent_anew(site, form):
    send = sender(form, username="anna", password="not this one")
    assert send(form.visitor.twin()).errors == send().errors != {}
    failures = len(site.rows("audit"))
    assert send().errors
    assert len(site.rows("audit")) == failures + 1
    assert [row.event for row in site.rows("audit")[-3:]].count(site.rows("audit")[-1].event) == 2
    assert sender(form, **RIGHT)().heading == "Your account"


@pytest.mark.postgres
def test_a_tap_during_the_redirect_gets_the_same_response_and_back_gets_none(site, form):
    wiki, guest = site.service(), form.visitor
    consent = wiki.ask(guest).submit(**RIGHT)
    send = sender(consent, "accept")
    send(allow_redirects=False)
    dropped = guest.twin().get(consent.url)
    assert send().form_fields == dropped.form_fields
    assert wiki.receive(dropped).status == ["Success"]
    assert guest.get(consent.url).heading == "This sign-in is already finished"


def test_two_taps_on_the_way_to_the_admin_pages_sign_in_once(site):
    appoint(site, "marta")
    answer = answer_for(site, site.visitor(), "marta")
    assert [page.heading for page in twice_at_once(answer)] == ["What needs doing"] * 2
    assert len(site.rows("admin_sessions")) == 1
    assert sender(answer)(site.visitor()).status == 410


def test_two_taps_with_a_passkey_sign_in_once(site, form):
    key, passkey_form = give_passkey(site.runtime, "anna"), form.soup.select_one("form[data-passkey]")
    pages = twice_at_once(form, passkey=key.get(passkey_form["data-options"]))
    assert [page.heading for page in pages] == ["Your account"] * 2
    assert len(site.rows("sessions")) == 1


def test_two_taps_in_a_logout_skip_no_service(site, guest):
    blog, chat = (Peer(site, ExitStack(), host, "redirect") for host in ("blog", "chat"))
    for peer in blog, chat:
        peer.sign_on(guest)
    _method, action, fields = guest.get(f"{site.url}/account").submit("Sign out").filled("Continue")
    tap = partial(guest.get, action, params=fields, allow_redirects=False)
    assert tap().headers["Location"] == tap().headers["Location"]
    assert outcomes(chat.answer(blog.answer(tap()))) == ["Blog Signed out", "Chat Signed out"]
    assert tap().status == 303


def test_the_same_form_counts_again_when_it_is_sent_later(site, manager, clock):
    site.person()
    suspend = sender(manager.get(f"{site.url}/admin/people/anna/suspend"))
    suspend()
    with site.runtime.writing(COMMAND) as work:
        lifecycle.resume(work, accounts.find(work, "anna"))
    clock.advance(seconds=10)
    suspend()
    assert site.rows("people")[-1].suspended_at == clock.now


@pytest.mark.postgres
def test_so_does_one_that_is_sent_again_after_another(site, manager):
    site.person()
    suspend = sender(manager.get(f"{site.url}/admin/people/anna/suspend"))
    resume = sender(suspend().follow("Resume"))
    for _round in range(2):
        resume()
        assert site.rows("people")[-1].suspended_at is None
        assert [page.status for page in at_once(suspend, [manager.twin(), manager])] == [200, 200]
        assert site.rows("people")[-1].suspended_at is not None
    assert events(site, "person.suspended") == 3


def test_a_script_that_sends_no_key_is_served_every_time(site, form):
    fields = {"csrf_token": form.filled()[2]["csrf_token"], "username": "anna"}
    for _guess in range(2):
        assert form.visitor.post(form.url, fields | {"password": "not this one"}).errors
    assert events(site, "session.sign_in_failed") == 2
    for _visit in range(2):
        form.visitor.post(form.url, fields | RIGHT).submit("Sign out")
    assert events(site, "session.signed_in") == 2


def test_reloading_the_enrolment_keeps_the_key_and_reloading_the_codes_keeps_them(site, guest, clock):
    url = f"{site.url}/account/factors/app"
    first, reloaded = guest.get(url), guest.get(url)
    assert first.soup.select_one("#key") == reloaded.soup.select_one("#key")
    add = sender(reloaded, code=app_on(first, clock).code())
    assert codes_on(add()) == codes_on(add()) != []
    assert "added already" in first.submit(code=app_on(first, clock).code()).words
    assert guest.get(url).soup.select_one("#key") != first.soup.select_one("#key")

    renew = sender(guest.get(f"{site.url}/account/factors/codes"))
    codes, stored = codes_on(renew()), site.rows("factors")
    assert codes_on(renew()) == codes
    clock.advance(minutes=10)
    assert renew().heading == add().heading == SENT_ALREADY
    assert site.rows("factors") == stored


@pytest.mark.parametrize("ending", ["here", "elsewhere"])
def test_codes_are_not_repeated_once_the_session_has_ended(site, guest, clock, ending):
    page = guest.get(f"{site.url}/account/factors/app")
    add = sender(page, code=app_on(page, clock).code())
    shown = add()
    if ending == "here":
        shown.submit("Sign out")
    else:
        elsewhere = site.visitor().get(f"{site.url}/account/sessions").submit(**RIGHT)
        elsewhere.submit(code=app_on(page, clock).next_code()).submit("End this session")
    assert add().heading == SENT_ALREADY


def test_a_kept_answer_cannot_be_read_even_with_the_master_secret(site, guest, clock):
    page = guest.get(f"{site.url}/account/factors/app")
    code = codes_on(page.submit(code=app_on(page, clock).code()))[0]
    sealed = max(site.rows("submissions"), key=lambda row: row.forget_at).answer
    assert code.encode() not in sealed
    with pytest.raises(zlib.error):
        zlib.decompress(sealed)
    with pytest.raises(Refusal):
        site.runtime.secret.unseal("answer", sealed)


def test_a_stranger_cannot_have_a_large_answer_kept(site, form):
    name = "".join(chr(0x4E00 + number * 7919 % 20000) for number in range(20000))
    site.service(name=name[:4000]).ask(form.visitor).submit(username=name, password="x")
    assert form.submit(username=name, password="x").errors
    assert 0 < max(len(row.answer) for row in site.rows("submissions")) < 6100


def held_back(site, form, clock, send):
    while site.visitor().get(form.url).submit(username="anna", password="a guess").status != 429:
        pass
    stored = site.stored()
    assert send().status == 429
    assert site.stored() == stored
    clock.advance(hours=1)


def suspended(site, _form, _clock, send):
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, accounts.find(work, "anna"))
    assert send().status == 403
    with site.runtime.writing(COMMAND) as work:
        lifecycle.resume(work, accounts.find(work, "anna"))


def crowded_out(site, _form, _clock, send):
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(site.runtime.bulkheads, "passwords", Bulkhead(0, refusal=TooManyPasswords))
        assert send().status == 503


def signed_out(_site, _form, _clock, send):
    send().submit("Sign out")


def buried(site, form, clock, send):
    suspended(site, form, clock, send)
    for _attempt in range(form_keys.MOST_RECORDED):
        form.visitor.get(form.url).submit(username="nobody", password="")


@pytest.mark.parametrize("earlier", [held_back, suspended, crowded_out, signed_out, buried])
def test_a_right_password_that_is_sent_again_signs_nobody_in(site, form, clock, earlier):
    send = sender(form, **RIGHT)
    earlier(site, form, clock, send)
    for _reload in range(2):
        page = send()
        assert (page.heading, site.rows("sessions")) == ("Sign in", [])
        assert "Fill it in once more" in page.words
        clock.advance(minutes=11)
    assert page.submit(**RIGHT).heading == "Your account"


def test_a_password_that_was_held_back_signs_in_when_it_is_typed_again(site, form, clock):
    while (page := form.submit(username="anna", password="a guess")).status != 429:
        form = page
    held = page.submit(**RIGHT)
    assert held.status == 429
    clock.advance(seconds=30)
    assert held.submit(**RIGHT).heading == "Your account"


def test_a_code_that_came_too_early_signs_nobody_in_when_it_is_sent_again(site, form, clock):
    app = give_app(site.runtime, "anna")
    send = sender(form.submit(**RIGHT), code=app.code(4))
    assert send().errors
    clock.advance(minutes=2)
    assert send().heading == "Confirm that it is you"


def test_duplicates_wait_for_the_answer_and_one_too_many_is_refused(runtime):
    runtime = replace(runtime, bulkheads=Bulkheads(threads=8))
    assert claim(runtime) is None
    with ThreadPoolExecutor(2) as pool:
        refused, waiting = wait([pool.submit(claim, runtime) for _ in range(2)], return_when=FIRST_COMPLETED)
        assert [type(one.exception()) for one in refused] == [StillRunning]
        with runtime.writing() as work:
            idempotency.keep(work, "a form", b"the answer", idempotency.CLAIM_LIFETIME)
        assert [one.result() for one in waiting] == [b"the answer"]


@pytest.mark.postgres
def test_the_claim_of_a_dead_worker_is_waited_for_only_so_long(runtime, clock, monkeypatch):
    monkeypatch.setattr(idempotency, "POLLS", 2)
    assert claim(runtime) is None
    with pytest.raises(StillRunning):
        claim(runtime)
    clock.now += idempotency.CLAIM_LIFETIME
    assert claim(runtime) is None
