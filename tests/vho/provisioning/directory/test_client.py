import socket
import time
from dataclasses import replace
from threading import Thread

import pytest
from ldap3.protocol import rfc4511
from pyasn1.codec.ber import decoder, encoder

from tests.support.slapd import (
    DIRECTORY_PASSWORD,
    PEOPLE,
    READER,
    READER_PASSWORD,
    Slapd,
    certificates,
    dn_of,
    person,
)
from vho.ldap.client import connect
from vho.ldap.servers import BindRefused, DirectoryError, Server


def server_at(slapd, **changes):
    return replace(Server(url=slapd.url, ca_certificates=slapd.ca, bind_dn=READER, password=READER_PASSWORD), **changes)


def logins(server, base=PEOPLE, seconds=5):
    with connect(server, seconds=seconds) as client:
        return sorted(record.texts("UID")[0] for record in client.search(base, "(sn=*)", ["uid"]))


def test_tls_is_verified_both_ways_of_starting_it(slapd):
    for url in slapd.url, slapd.plain_url:
        assert logins(server_at(slapd, url=url)) == ["anna", "bela", "cili"]
        for change in (
            {"url": url, "ca_certificates": certificates("Another authority")[0]},
            {"url": url, "ca_certificates": ""},
            {"url": url.replace("127.0.0.1", "localhost")},
        ):
            with pytest.raises(DirectoryError, match=r"certificate of .* is not trusted"):
                logins(server_at(slapd, **change))
    assert len(logins(server_at(slapd, url=slapd.plain_url, start_tls=False, ca_certificates=""))) == 3


def test_each_failure_names_its_cause(slapd):
    with pytest.raises(BindRefused):
        logins(server_at(slapd, password="wrong"))
    with pytest.raises(DirectoryError, match="has no ou=nobody"):
        logins(server_at(slapd), f"ou=nobody,{PEOPLE}")
    with pytest.raises(DirectoryError, match="whether it expects ldaps"):
        logins(server_at(slapd, url=slapd.url.replace("ldaps", "ldap")))
    with slapd.hung(), pytest.raises(DirectoryError, match="did not answer in time"):
        logins(server_at(slapd), seconds=1)
    slapd.stop()
    with pytest.raises(DirectoryError, match="refused"):
        logins(server_at(slapd))


def test_an_empty_password_is_refused_though_the_server_would_take_it(slapd):
    with connect(server_at(slapd), seconds=5) as client:
        client.bind(dn_of("anna"), DIRECTORY_PASSWORD)
        with pytest.raises(BindRefused):
            client.bind(dn_of("anna"), "")


def test_a_size_limit_fails_the_search_and_a_referral_is_not_followed(tmp_path):
    with socket.create_server(("127.0.0.1", 0)) as other:
        away = f"ou=away,{PEOPLE}"
        address = f"ldap://127.0.0.1:{other.getsockname()[1]}/{away}"
        referral = away, {"objectClass": ["referral", "extensibleObject"], "ou": "away", "ref": address}
        with Slapd(tmp_path / "slapd", [person("anna"), person("bela"), referral], size_limit="2") as slapd:
            assert logins(server_at(slapd)) == ["anna", "bela"]
            with pytest.raises(DirectoryError, match="refers to another server"):
                logins(server_at(slapd), away)
            slapd.add(person("cili"))
            with pytest.raises(DirectoryError, match="only some of the entries"):
                logins(server_at(slapd))
        other.setblocking(False)
        with pytest.raises(BlockingIOError):
            other.accept()


def played(script):
    """A server on loopback for what slapd never does."""
    listener = socket.create_server(("127.0.0.1", 0))

    def serve():
        with listener, listener.accept()[0] as peer:
            script(peer)

    Thread(target=serve, daemon=True).start()
    return Server(url=f"ldap://127.0.0.1:{listener.getsockname()[1]}", start_tls=False)


def ranging(members, *, most):
    """Answers as Active Directory does, with 1,500 values at a time, but gives up after `most`."""

    def script(peer):
        while b"member" in (data := peer.recv(4096)):
            number = int(decoder.decode(data[data.index(b"\x02", 2) :])[0])
            start = int(data.partition(b"range=")[2].partition(b"-")[0] or 0)
            part, attribute = members[start : start + 1500], rfc4511.PartialAttribute()
            attribute["type"] = f"member;range={start}-{start + 1499 if members[start + 1500 :] else '*'}"
            attribute["vals"].extend(part)
            entry, done = rfc4511.SearchResultEntry(), rfc4511.SearchResultDone()
            entry["object"] = "cn=all"
            entry["attributes"].append(attribute)
            done["resultCode"], done["matchedDN"], done["diagnosticMessage"] = 0, "", ""
            for kind, body in [("searchResEntry", entry), ("searchResDone", done)][start >= most :]:
                message = rfc4511.LDAPMessage()
                message["messageID"], message["protocolOp"][kind] = number, body
                peer.sendall(encoder.encode(message))

    return played(script)


def test_ranged_members_are_read_to_the_end_or_not_at_all():
    members = [f"cn={number}" for number in range(1501)]
    with connect(ranging(members, most=1501), seconds=5) as client:
        assert [record.texts("member") for record in client.search("cn=all", "(cn=*)", ["member"])] == [members]
    with connect(ranging(members, most=1500), seconds=5) as client, pytest.raises(DirectoryError, match="only some"):
        list(client.search("cn=all", "(cn=*)", ["member"]))


def test_a_server_that_trickles_is_cut_off():
    def trickle(peer):
        peer.sendall(b"\x30\x82\xff\xff")
        with pytest.raises(ConnectionError):
            while peer.send(b"\0"):
                time.sleep(0.05)

    with pytest.raises(DirectoryError, match="did not answer in time"):
        logins(played(trickle), seconds=1)
