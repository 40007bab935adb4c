"""A real Active Directory domain controller on loopback: Samba, under an authority of its own.

Its ports are fixed, so one runs on a machine at a time, and a second test run waits for its turn.
"""

import fcntl
import os
import socket
import ssl
import subprocess
import time
from contextlib import contextmanager
from pathlib import Path

import ldap3
import pytest

from tests.support.programs import program
from tests.support.slapd import DIRECTORY_PASSWORD, READER_PASSWORD, certificates
from vho.core.actors import COMMAND
from vho.people.directories import directories
from vho.people.directories.config import DirectoryConfig

DOMAIN = "DC=ad,DC=example"
ADMINISTRATOR = f"CN=Administrator,CN=Users,{DOMAIN}"
ADMINISTRATOR_PASSWORD = "Throw-away 1"
NORMAL, DISABLED = 0x200, 0x202
LOCKOUT_THRESHOLD = 3
LONG_AGO = 130_000_000_000_000_000
"""In 2012, as Windows counts time."""
PORTS = (389, 636, 3268, 3269)
LOCK = Path("/run/lock/vho-tests-samba")
PACKAGES = {
    "samba-ad-provision": "share/samba/setup/provision.ldif",
    "samba-dsdb-modules": "lib/*/samba/ldb/samba_dsdb.so",
    "samba-vfs-modules": "lib/*/samba/vfs/acl_xattr.so",
}
# samba-tool needs Debian's own Python.
ENVIRONMENT = {"PATH": "/usr/sbin:/usr/bin:/sbin:/bin"}
MODIFY_UNCHECKED = """
import sys
from samba import auth, dsdb, param, samdb
settings = param.LoadParm()
settings.load(sys.argv[1])
database = samdb.SamDB(sys.argv[2], session_info=auth.system_session(), lp=settings)
database.modify_ldif(sys.argv[3], [f"local_oid:{dsdb.DSDB_CONTROL_BYPASS_PASSWORD_HASH_OID}:0"])
"""


def require_free(ports):
    """By binding, so that nothing is ever sent to a server that is there already."""
    for port in ports:
        try:
            socket.create_server(("127.0.0.1", port)).close()
        except OSError as error:
            pytest.fail(f"Samba needs port {port} of 127.0.0.1: {error.strerror}. Stop the server that has it.")


@contextmanager
def domain_controller(folder):
    tool, daemon = program("samba-tool", "samba"), program("samba", "samba")
    for package, file in PACKAGES.items():
        if not any(Path("/usr").glob(file)):
            pytest.skip(f"needs the package {package}")
    if os.geteuid() != 0:
        pytest.skip("needs root, to run the package samba")
    samba = Samba(folder, tool)
    with LOCK.open("a") as lock, (folder / "output").open("w") as output:
        fcntl.flock(lock, fcntl.LOCK_EX)
        require_free(PORTS)
        # It ends when its input closes, so it does not outlive a test run that is killed.
        command = [daemon, "-i", "-M", "single", "-s", samba.configuration]
        with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=output, stderr=output, env=ENVIRONMENT) as process:
            try:
                samba.prepare(process)
                yield samba
            finally:
                process.kill()


class Samba:
    url = "ldaps://127.0.0.1"

    def __init__(self, folder, tool):
        self.folder, self.tool, self.configuration = folder, tool, folder / "etc" / "smb.conf"
        self.database = folder / "private" / "sam.ldb"
        self.ca, certificate, key = certificates("Example domain authority")
        options = {
            "interfaces": "127.0.0.1",
            "bind interfaces only": "yes",
            "server services": "ldap",
            "pid directory": folder,
            "ncalrpc dir": folder / "ncalrpc",
            "log file": folder / "log",
        }
        for name, text in {"cafile": self.ca, "certfile": certificate, "keyfile": key}.items():
            options[f"tls {name}"] = file = folder / f"{name}.pem"
            file.write_text(text)
            file.chmod(0o600)
        self._run(
            *[tool, "domain", "provision", f"--targetdir={folder}", "--realm=AD.EXAMPLE", "--domain=EXAMPLE"],
            *["--host-name=dc", "--host-ip=127.0.0.1", "--server-role=dc", "--dns-backend=NONE"],
            f"--adminpass={ADMINISTRATOR_PASSWORD}",
            *(f"--option={name}={value}" for name, value in options.items()),
        )

    def _run(self, *command):
        done = subprocess.run(command, env=ENVIRONMENT, capture_output=True, text=True, check=False)
        assert done.returncode == 0, done.stderr

    def prepare(self, process):
        """Only this server has a certificate from our authority, so no other could be sent a password."""
        trust, deadline = ssl.create_default_context(cadata=self.ca), time.monotonic() + 60
        trust.verify_flags &= ~ssl.VERIFY_X509_STRICT
        while True:
            assert process.poll() is None and time.monotonic() < deadline, (self.folder / "output").read_text()
            try:
                with socket.create_connection(("127.0.0.1", 636), timeout=60) as plain:
                    trust.wrap_socket(plain, server_hostname="127.0.0.1").close()
                break
            except ConnectionRefusedError:
                time.sleep(0.05)
        server = ldap3.Server(self.url, get_info=ldap3.NONE)
        self.admin = ldap3.Connection(
            server, ADMINISTRATOR, ADMINISTRATOR_PASSWORD, auto_bind=True, raise_exceptions=True, auto_referrals=False
        )
        self.change(DOMAIN, pwdProperties=0, lockoutThreshold=LOCKOUT_THRESHOLD)
        self.user("reader", f"CN=Users,{DOMAIN}", password=READER_PASSWORD)

    def unit(self, name, parent=DOMAIN):
        self.admin.add(dn := f"OU={name},{parent}", "organizationalUnit")
        return dn

    def user(self, login, parent, *, cn=None, password=DIRECTORY_PASSWORD, **attributes):
        usual = {
            "sAMAccountName": login,
            "givenName": login.title(),
            "sn": "Példa",
            "mail": f"{login}@example.org",
            "userAccountControl": NORMAL,
            "unicodePwd": f'"{password}"'.encode("utf-16-le"),
        }
        self.admin.add(dn := f"CN={cn or login},{parent}", "user", usual | attributes)
        return dn

    def group(self, name, parent, *members):
        self.admin.add(dn := f"CN={name},{parent}", "group", {"member": members} if members else {})
        return dn

    def change(self, dn, **attributes):
        self.admin.modify(dn, {name: [(ldap3.MODIFY_REPLACE, value)] for name, value in attributes.items()})

    def expire_password(self, dn):
        """Nobody may backdate a password over LDAP, so this writes to the database."""
        change = f"dn: {dn}\nchangetype: modify\nreplace: pwdLastSet\npwdLastSet: {LONG_AGO}\n"
        self._run("/usr/bin/python3", "-c", MODIFY_UNCHECKED, self.configuration, self.database, change)

    def hide_flags(self, dn):
        """Denies every signed-in account the reading of this entry's userAccountControl."""
        denial = "(OD;;RP;bf967a68-0de6-11d0-a285-00aa003049e2;;AU)"
        where = "-s", self.configuration, "-H", self.database
        self._run(self.tool, "dsacl", "set", *where, f"--objectdn={dn}", f"--sddl={denial}")

    def connect(self, site, base_dn, **changes):
        """Adds this server as a directory. Nobody is there until it is synced."""
        usual = {"name": "Domain", "preset": "ad", "url": self.url, "ca_certificates": self.ca, "base_dn": base_dn}
        setup = DirectoryConfig(bind_dn="reader@ad.example", password=READER_PASSWORD, **usual | changes)
        organisation = site.organisation()
        with site.runtime.writing(COMMAND) as work:
            return directories.add(work, work.db.merge(organisation), setup)
