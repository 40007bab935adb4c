"""A real OpenLDAP server on loopback, with ldap:// (StartTLS) and ldaps://, under an authority of its own."""

import ipaddress
import signal
import socket
import subprocess
import time
from base64 import b64encode
from contextlib import contextmanager
from datetime import UTC, datetime, timedelta
from functools import cache

import ldap3
import pytest
from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec

from tests.support.programs import free_port, program
from vho.core.actors import COMMAND
from vho.people.directories import directories
from vho.people.directories.config import DirectoryConfig

SUFFIX = "dc=example,dc=org"
PEOPLE, GROUPS, READER, ROOT = (f"{rdn},{SUFFIX}" for rdn in ("ou=people", "ou=groups", "cn=reader", "cn=root"))
READER_PASSWORD = "reader’s own secret"
DIRECTORY_PASSWORD = "őszi körte a könyvtárban"
CONFIGURATION = """
include /etc/ldap/schema/core.schema
include /etc/ldap/schema/cosine.schema
include /etc/ldap/schema/inetorgperson.schema
include /etc/ldap/schema/nis.schema
attributetype (1.2.840.113556.1.4.2 NAME 'objectGUID' EQUALITY octetStringMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.40)
attributetype (1.2.840.113556.1.4.8 NAME 'userAccountControl' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27)
attributetype (1.2.840.113556.1.4.159 NAME 'accountExpires' SYNTAX 1.3.6.1.4.1.1466.115.121.1.27)
attributetype (1.2.840.113556.1.4.221 NAME 'sAMAccountName' SUP name)
attributetype (2.16.840.1.113730.3.1.542 NAME 'nsUniqueId' SUP name)
attributetype (2.16.840.1.113730.3.8.3.1 NAME 'ipaUniqueID' SUP name)
modulepath /usr/lib/ldap
moduleload back_mdb
moduleload ppolicy
TLSCertificateFile {folder}/server.pem
TLSCertificateKeyFile {folder}/server.key
allow bind_anon_dn
sizelimit {size_limit}
database mdb
suffix "{suffix}"
rootdn "{root}"
rootpw root
directory {folder}
maxsize 104857600
dbnosync
index objectClass,entryUUID eq
access to attrs=userPassword by * auth
access to * by users read
{more}
"""


@cache
def certificates(name="Example authority"):
    """The authority's certificate, and the server's certificate and key, which are for 127.0.0.1 alone."""
    authority, server, now = *(ec.generate_private_key(ec.SECP256R1()) for _ in range(2)), datetime.now(UTC)

    def issue(subject, key, extension):
        issuer, own = (x509.Name.from_rfc4514_string(f"CN={text}") for text in (name, subject))
        validity = now - timedelta(days=1), now + timedelta(days=1)
        builder = x509.CertificateBuilder(issuer, own, key.public_key(), x509.random_serial_number(), *validity)
        signed = builder.add_extension(extension, critical=False).sign(authority, hashes.SHA256())
        return signed.public_bytes(serialization.Encoding.PEM).decode()

    names = x509.SubjectAlternativeName([x509.IPAddress(ipaddress.ip_address("127.0.0.1"))])
    key = server.private_bytes(
        serialization.Encoding.PEM, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()
    )
    return issue(name, authority, x509.BasicConstraints(True, None)), issue("slapd", server, names), key.decode()


def dn_of(login):
    return f"uid={login},{PEOPLE}"


def person(login, **attributes):
    usual = {
        "objectClass": ["inetOrgPerson", "extensibleObject"],
        "uid": login,
        "cn": login,
        "givenName": login.title(),
        "sn": "Példa",
        "mail": f"{login}@example.org",
        "userPassword": DIRECTORY_PASSWORD,
    }
    return dn_of(login), usual | attributes


def group(name, logins):
    return f"cn={name},{GROUPS}", {"objectClass": "groupOfNames", "cn": name, "member": [*map(dn_of, logins)]}


def _ldif(dn, attributes):
    pairs = [(name, one) for name, value in attributes.items() for one in (value if type(value) is list else [value])]
    lines = (f"{n}:: {b64encode(v if type(v) is bytes else v.encode()).decode()}\n" for n, v in [("dn", dn), *pairs])
    return "".join(lines) + "\n"


class Slapd:
    """`with Slapd(folder, [person("anna"), group("staff", ["anna"])]) as server`. Only paging gets past 500 entries."""

    def __init__(self, folder, entries=(), *, size_limit="size=500 size.prtotal=unlimited", more=""):
        folder.mkdir()
        self.folder, self.port, self.tls_port = folder, free_port(), free_port()
        self.url, self.plain_url = f"ldaps://127.0.0.1:{self.tls_port}", f"ldap://127.0.0.1:{self.port}"
        self.ca, certificate, key = certificates()
        frame = [
            (SUFFIX, {"objectClass": "domain", "dc": "example"}),
            (PEOPLE, {"objectClass": "organizationalUnit", "ou": "people"}),
            (GROUPS, {"objectClass": "organizationalUnit", "ou": "groups"}),
            (READER, {"objectClass": "person", "cn": "reader", "sn": "reader", "userPassword": READER_PASSWORD}),
        ]
        configuration = CONFIGURATION.format(folder=folder, suffix=SUFFIX, root=ROOT, size_limit=size_limit, more=more)
        for name, text in {
            "server.pem": certificate,
            "server.key": key,
            "ca.pem": self.ca,
            "conf": configuration,
        }.items():
            (folder / name).write_text(text)
        content = "".join(_ldif(*entry) for entry in [*frame, *entries])
        subprocess.run([program("slapadd", "slapd"), "-q", "-f", folder / "conf"], input=content.encode(), check=True)

    def __enter__(self):
        command = [program("slapd", "slapd"), "-d0", "-f", self.folder / "conf", "-h", f"{self.plain_url} {self.url}"]
        self.process = subprocess.Popen(command)
        while self.process.poll() is None:
            with socket.socket() as probe:
                if probe.connect_ex(("127.0.0.1", self.tls_port)) == 0:
                    return self
            time.sleep(0.01)
        raise RuntimeError("slapd did not start")

    def __exit__(self, *_):
        self.stop()

    def stop(self):
        self.process.kill()
        self.process.wait()

    @contextmanager
    def hung(self):
        """The kernel still takes connections, and nothing answers them."""
        self.process.send_signal(signal.SIGSTOP)
        try:
            yield
        finally:
            self.process.send_signal(signal.SIGCONT)

    def _as_root(self):
        server = ldap3.Server(self.plain_url, get_info=ldap3.NONE)
        return ldap3.Connection(server, ROOT, "root", raise_exceptions=True, auto_referrals=False)

    def add(self, *entries):
        with self._as_root() as root:
            for dn, attributes in entries:
                root.add(dn, attributes=attributes)

    def change(self, dn, **attributes):
        with self._as_root() as root:
            root.modify(dn, {name: [(ldap3.MODIFY_REPLACE, value)] for name, value in attributes.items()})

    def rename(self, login, new_login):
        with self._as_root() as root:
            root.modify_dn(dn_of(login), f"uid={new_login}")

    def delete(self, *logins):
        with self._as_root() as root:
            for login in logins:
                root.delete(dn_of(login))

    def keys(self):
        """The entryUUID of each person, by login."""
        with self._as_root() as root:
            root.search(PEOPLE, "(uid=*)", attributes=["uid", "entryUUID"])
            return {entry.uid.value: entry.entryUUID.value for entry in root.entries}

    def setup(self, **changes):
        usual = {
            "name": "Staff",
            "url": self.url,
            "ca_certificates": self.ca,
            "bind_dn": READER,
            "password": READER_PASSWORD,
            "base_dn": PEOPLE,
            "login_domain": "example.org",
            "affiliations": ["staff"],
        }
        return DirectoryConfig(**usual | changes)

    def connect(self, site, org="uni", **changes):
        """Adds this server as a directory of the organisation. Nobody is there until it is synced."""
        organisation = site.organisation(org)
        with site.runtime.writing(COMMAND) as work:
            return directories.add(work, work.db.merge(organisation), self.setup(**changes))


@pytest.fixture
def slapd(tmp_path):
    """Has anna, bela and cili, and the group `staff` of the first two."""
    with Slapd(
        tmp_path / "slapd", [*map(person, ["anna", "bela", "cili"]), group("staff", ["anna", "bela"])]
    ) as server:
        yield server
