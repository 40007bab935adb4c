"""A change of address that a password thief asked for ends with the thief's session. Till then, it is shown."""

import pytest

from tests.support.factor_steps import app_on, give_password
from tests.support.site import PASSWORD, in_days
from vho.core.actors import NOBODY
from vho.people.credentials import email_verification
from vho.people.mfa.reauthentication import SessionRevoked

THIEF = "thief@example.net"


def enrol_a_factor(site, _vho, clock):
    page = give_password(site.visitor().get(f"{site.url}/account/factors/app"))
    page.submit(code=app_on(page, clock).next_code())


def end_other_sessions(site, _vho, _clock):
    give_password(site.visitor().get(f"{site.url}/account/sessions")).submit("End this session")


def suspend_and_resume(_site, vho, _clock):
    vho("user", "suspend", "anna")
    vho("user", "resume", "anna")


def end_and_extend(site, vho, _clock):
    vho("user", "end", "anna")
    vho("user", "set", "anna", "--expires", in_days(site, 30).isoformat())


@pytest.mark.parametrize("is_sent", [True, False], ids=["sent", "waiting"])
@pytest.mark.parametrize("defend", [enrol_a_factor, end_other_sessions, suspend_and_resume, end_and_extend])
def test_the_thiefs_address_is_never_confirmed(site, vho, clock, mail_server, defend, is_sent):
    site.person()
    give_password(site.visitor().get(f"{site.url}/account/address")).submit(mail=THIEF)
    links = [mail.link for mail in mail_server.collect(site.runtime) if mail.to == THIEF] if is_sent else []
    opened = [site.visitor().get(link) for link in links]
    assert [page.status for page in opened] == [200] * is_sent

    defend(site, vho, clock)
    assert THIEF not in [mail.to for mail in mail_server.collect(site.runtime)]
    for page in opened:
        assert page.submit().status >= 400
    assert site.rows("people")[0].mail == "anna@example.org"


def test_a_request_that_the_enrolment_overtook_asks_for_nothing(site, vho, clock, mail_server):
    as_the_session_read_it = site.person()
    enrol_a_factor(site, vho, clock)
    with pytest.raises(SessionRevoked), site.runtime.writing(NOBODY) as work:
        email_verification.unchecked_request(work, as_the_session_read_it, THIEF, language="en")


@pytest.mark.parametrize("by_administrator", [False, True])
def test_the_account_page_shows_an_address_until_it_is_confirmed(site, vho, mail_server, guest, by_administrator):
    form = give_password(guest.get(f"{site.url}/account/address"))
    if by_administrator:
        vho("user", "set", "anna", "--mail", "new@example.net")
    else:
        form.submit(mail="new@example.net")
    link = next(mail.link for mail in mail_server.collect(site.runtime) if mail.to == "new@example.net")
    words = guest.get(f"{site.url}/account").words
    assert "A link is on its way to new@example.net" in words
    assert ("services get no address" in words) == ("Also signs you in" not in words) == by_administrator
    typed = {"current_password": PASSWORD} if by_administrator else {}
    words = guest.get(link).submit(**typed).follow("Go to your account").words
    assert "on its way" not in words and "Also signs you in new@example.net" in words
