"""OpenLDAP's password policy overlay."""

import pytest

from tests.support.slapd import DIRECTORY_PASSWORD, READER, SUFFIX, Slapd, dn_of, person
from vho.core.actors import COMMAND
from vho.ldap.verdicts import Cause, Verdict
from vho.people.accounts import accounts
from vho.people.directories import checks as directory_checks
from vho.provisioning.directory import sync

LONG_AGO = "20010101000000Z"


def policy(name, **rules):
    usual = {"objectClass": ["device", "pwdPolicy"], "cn": name, "pwdAttribute": "userPassword"}
    return f"cn={name},{SUFFIX}", usual | rules


@pytest.mark.parametrize("option", ["", "ppolicy_use_lockout"])
def test_each_refusal_has_its_cause(site, tmp_path, option):
    usual = policy("usual", pwdMaxAge="86400", pwdMustChange="TRUE", pwdLockout="TRUE", pwdMaxFailure="2")
    gentle = policy("gentle", pwdMaxAge="86400", pwdGraceAuthNLimit="3")
    people = [
        *map(person, ["anna", "dora", "elek"]),
        person("bela", pwdChangedTime=LONG_AGO),
        person("cili", pwdReset="TRUE"),
        person("feri", pwdChangedTime=LONG_AGO, pwdPolicySubentry=gentle[0]),
    ]
    more = f'overlay ppolicy\nppolicy_default "{usual[0]}"\n{option}'

    def verdict(username, password=DIRECTORY_PASSWORD):
        with site.runtime.reading(COMMAND) as work:
            account = accounts.find(work, username)
        return directory_checks.check_password(site.runtime, account, password)

    with Slapd(tmp_path / "slapd", [usual, gentle, *people], more=more) as slapd:
        directory = slapd.connect(site)
        sync.sync(site.runtime, COMMAND, directory.id)
        assert verdict("anna") == Verdict(True)
        assert verdict("bela") == Verdict(True, Cause.PASSWORD_EXPIRED)
        assert verdict("cili") == Verdict(True, Cause.MUST_CHANGE)
        assert {verdict(name, "wrong") for name in ("bela", "cili", "dora", "dora")} == {Verdict(False)}
        assert verdict("dora") == verdict("dora", "wrong") == Verdict(False, Cause.LOCKED)
        slapd.change(dn_of("elek"), pwdAccountLockedTime="000001010000Z")
        assert verdict("elek") == Verdict(False, Cause.DISABLED)
        # The warning counts down the grace logins, through the numbers that errors have.
        assert [verdict("feri") for _ in range(4)] == [*[Verdict(True)] * 3, Verdict(True, Cause.PASSWORD_EXPIRED)]

        slapd.change(READER, pwdReset="TRUE")
        assert "refused the bind DN (must change)" in sync.sync(site.runtime, COMMAND, directory.id).cause["en"]
