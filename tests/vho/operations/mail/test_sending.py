import ssl
from concurrent.futures import ThreadPoolExecutor

import pytest
from aiosmtpd.smtp import AuthResult
from cryptography.hazmat.primitives.serialization import Encoding
from sqlalchemy import select

from tests.support.mail import MailServer, invite, with_mail
from tests.support.saml import credential, private_pem
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.core.outbox import Mail, Queued
from vho.operations.mail import sending
from vho.people.activation import links


def outbox_rows(runtime):
    with runtime.reading() as work:
        return work.execute(select(Queued).order_by(Queued.id)).all()


def test_every_kind_of_mail_has_a_composer():
    assert set(sending.COMPOSERS) == set(Mail)


@pytest.mark.parametrize(
    ("language", "greeting"), [("hu", "Kedves Példa Anna!"), ("en", "Dear Anna"), ("de", "Dear Anna")]
)
def test_mail_is_in_the_recipients_language_and_its_link_works(site, mail_server, language, greeting):
    invite(site, language=language)
    (mail,) = mail_server.collect(site.runtime)
    assert (mail.to, mail.text[: len(greeting)]) == ("anna@example.org", greeting)
    assert site.visitor().get(mail.link).status == 200
    assert mail.link.rpartition("/")[2] not in repr(outbox_rows(site.runtime))
    assert mail_server.collect(site.runtime) == []


def test_a_change_that_is_rolled_back_sends_nothing(site, mail_server):
    account = site.person(password=None)
    with pytest.raises(ZeroDivisionError), site.runtime.writing(COMMAND) as work:
        links.send(work, account)
        raise ZeroDivisionError
    assert mail_server.collect(site.runtime) == []


@pytest.mark.postgres
def test_a_server_that_is_down_for_a_month_delays_mail_and_loses_none(site, mail_server, clock):
    mail_server.stop()
    invite(site)
    for _day in range(30):
        with pytest.raises(Refusal, match="mail waits"):
            sending.send_due(site.runtime)
        sending.send_due(site.runtime)
        clock.advance(days=1)
    mail_server.start()
    (mail,) = mail_server.collect(site.runtime)
    assert site.visitor().get(mail.link).status == 200


def test_a_passing_refusal_is_retried_a_lasting_one_is_kept_as_failed_and_neither_holds_up_the_rest(
    site, mail_server, clock
):
    mail_server.refusals = {"grey@example.org": "451 Try later", "gone@example.org": "550 No such user"}
    for username in ("grey", "gone", "anna"):
        invite(site, username)
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["anna@example.org"]
    mail_server.refusals = {}
    clock.advance(minutes=1)
    assert [mail.to for mail in mail_server.collect(site.runtime)] == ["grey@example.org"]
    assert [row.failure for row in outbox_rows(site.runtime)] == [None, "550 No such user", None]


@pytest.mark.postgres
def test_several_senders_send_each_mail_once(site, mail_server):
    for number in range(12):
        invite(site, f"guest{number}")
    with ThreadPoolExecutor() as pool:
        list(pool.map(sending.send_due, [site.runtime] * 4))
    assert sorted(mail.to for mail in mail_server.received) == sorted(f"guest{n}@example.org" for n in range(12))


@pytest.mark.parametrize(
    "name", ["=?utf-8?q?x=0D=0ABcc:_eve@example.org?=", 'A "B" <c@example.org>, {host}', "Ő" * 200]
)
def test_a_name_stays_text_in_the_headers(site, mail_server, name):
    site.organisation(name=name)
    invite(site)
    (mail,) = mail_server.collect(site.runtime)
    assert mail.subject == f"Your account from {name}".replace("=?", "= ?")
    assert "Bcc" not in mail.message
    assert name in mail.text


@pytest.fixture
def tls(home):
    pair = credential("localhost")
    (home / "mail.pem").write_bytes(pair.certificate.public_bytes(Encoding.PEM))
    (home / "mail.key").write_bytes(private_pem(pair))
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    context.load_cert_chain(home / "mail.pem", home / "mail.key")
    return context


@pytest.mark.parametrize(("security", "option"), [("starttls", "tls_context"), ("tls", "ssl_context")])
def test_the_servers_certificate_and_name_are_verified(site, mail_server, tls, clock, security, option):
    invite(site)
    with MailServer(**{option: tls}) as server:
        right = {"host": "localhost", "port": server.port, "security": security, "ca_file": "mail.pem"}
        for wrong in ({"ca_file": None}, {"host": "127.0.0.1"}):
            with pytest.raises(Refusal, match="certificate verify failed"):
                sending.send_due(with_mail(site.runtime, **right | wrong))
            clock.advance(hours=1)
        assert len(server.collect(with_mail(site.runtime, **right))) == 1


def test_there_is_no_falling_back_to_plain_text(site, mail_server):
    invite(site)
    with pytest.raises(Refusal, match="STARTTLS"):
        sending.send_due(with_mail(site.runtime, **mail_server.settings | {"security": "starttls"}))
    assert mail_server.received == []
    with pytest.raises(Refusal, match="Setting mail: set security"):
        with_mail(site.runtime, host="mail.example.org", security="none")


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_a_wrong_or_missing_login_delays_mail_and_loses_none(site, mail_server, tls, clock):
    def check(_server, _session, _envelope, _mechanism, given):
        return AuthResult(success=given.password == b"right", handled=False)

    invite(site)
    with MailServer(tls_context=tls, authenticator=check, auth_required=True) as server:
        where = {"host": "localhost", "port": server.port, "ca_file": "mail.pem"}
        for wrong in ({}, {"username": "vho", "password": "wrong"}):
            with pytest.raises(Refusal, match=r"53[05]"):
                sending.send_due(with_mail(site.runtime, **where | wrong))
            clock.advance(hours=1)
        assert len(server.collect(with_mail(site.runtime, **where, username="vho", password="right"))) == 1
