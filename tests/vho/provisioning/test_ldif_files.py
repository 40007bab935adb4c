import subprocess
from base64 import b64encode
from datetime import UTC, datetime

import pytest

from tests.support.programs import program
from tests.support.site import go_through
from tests.support.slapd import READER, READER_PASSWORD, SUFFIX, Slapd, group, person
from vho.core.actors import COMMAND
from vho.core.errors import Refusal
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.ldif.files import is_ldif, to_entries
from vho.provisioning.plans import apply, plans

NOW = datetime(2030, 1, 1, tzinfo=UTC)
SSHA = "{SSHA}DkMTwBl+a/3DQTxCYEApdUtNXGgdUac3"
LONG_NAME = "Árvíztűrő " * 9 + "Tükörfúrógép"
ANNA = b"dn: uid=anna,dc=example\nobjectClass: inetOrgPerson\nuid: anna\nsn: Minta\n"


def test_what_slapcat_and_ldapsearch_really_write(tmp_path):
    entries = [
        person("Anna", sn=LONG_NAME, userPassword=["{SASL}anna", SSHA], employeeNumber=" Ő 1", ou=["Physics", "Law"]),
        person("bela", userPassword="{SASL}bela@EXAMPLE.ORG", userAccountControl="514"),
        group("Kórus", ["anna"]),
        (
            f"cn=unix,{SUFFIX}",
            {"objectClass": "posixGroup", "cn": "unix", "gidNumber": "7", "memberUid": ["Anna", "bela"]},
        ),
    ]
    with Slapd(tmp_path / "slapd", entries) as server:
        wanted = "(!(cn=reader))"
        dumped = subprocess.check_output([program("slapcat", "slapd"), "-f", server.folder / "conf", "-a", wanted])
        search = [program("ldapsearch", "ldap-utils"), "-xH", server.plain_url, "-D", READER, "-w", READER_PASSWORD]
        search += ["-b", SUFFIX]
        options = [[], ["-L"], ["-LLL"], ["-E", "pr=2/noprompt"], ["-LLL", "-E", "pr=2/noprompt"]]
        searched = [subprocess.check_output([*search, *more, wanted]) for more in options]
        cut = subprocess.run([*search, "-z", "4"], capture_output=True, check=False).stdout

    for data in (dumped, b"\xef\xbb\xbf" + dumped.replace(b"\n", b"\r\n"), *searched):
        assert is_ldif(data)
        anna, bela = to_entries(data, NOW)
        assert data.splitlines()[anna.place - 1].startswith(b"dn: uid=Anna,")
        assert (anna.username, anna.legacy_value, anna.errors) == ("anna", "Anna", {})
        assert anna.fields == {"given_name": "Anna", "surname": LONG_NAME, "mail": "Anna@example.org"}
        assert anna.attributes == {"cn": ["Anna"], "ou": ["Physics"]}
        assert (anna.groups, bela.groups, anna.is_active, bela.is_active) == (["Kórus", "unix"], ["unix"], None, False)
    anna, bela = to_entries(dumped, NOW, legacy_attribute="EMPLOYEENUMBER")
    assert (anna.password_hash, anna.legacy_value) == (SSHA, " Ő 1")
    assert (bela.password_hash, list(bela.errors)) == ("", ["legacy_value"])
    with pytest.raises(Refusal, match="Size limit exceeded"):
        to_entries(cut, NOW)


def test_imported_people_sign_in_with_the_old_password_or_need_a_link(site):
    data = ANNA + f"userPassword: {SSHA}\n\n".encode() + ANNA.replace(b"anna", b"bela") + b"userPassword: {SASL}bela"
    source = Source(SourceType.FILE, site.organisation().id)
    plan_id = plans.draft(site.runtime, COMMAND, source, to_entries(data, NOW), title="people.ldif")
    with site.runtime.writing(COMMAND) as work:
        apply.confirm(work, plan_id)
    apply.run(site.runtime, plan_id)

    def attempt(username, password):
        return go_through(site.visitor().get(f"{site.url}/account"), username, password).heading

    assert attempt("anna", "secret") == "Your account"
    assert {attempt("bela", password) for password in ("", "bela", "{SASL}bela")} == {"Sign in"}
    assert "/reset/" in site.link("bela")


def test_active_directory_names_and_binary_keys():
    guid = b64encode(bytes(range(240, 256)))
    user = b"dn: CN=Minta\\, Anna,DC=example\nchangetype: add\nobjectClass: user\nsAMAccountName: AMinta\n"
    more = b"memberOf: CN=K\\C3\\B3rus\\, nagy,DC=example\nobjectGUID:: " + guid
    computer = b"\n\ndn: CN=pc\nobjectClass: user\nobjectClass: computer\n"
    [anna] = to_entries(user + more + computer, NOW, legacy_attribute="objectGUID")
    assert (anna.username, anna.groups, anna.legacy_value) == ("aminta", ["Kórus, nagy"], guid.decode())


@pytest.mark.parametrize(
    ("line", "is_active"),
    [
        (b"userAccountControl: 514", False),
        (b"userAccountControl: 512", None),
        (b"accountExpires: 130000000000000000", False),  # 2012
        (b"accountExpires: 157000000000000000", None),  # 2098
        (b"accountExpires: 0", None),
        (b"accountExpires: 9223372036854775807", None),
        (b"nsAccountLock: TRUE", False),
        (b"pwdAccountLockedTime: 000001010000Z", False),
        (b"pwdAccountLockedTime: 20291231120000Z", None),
    ],
)
def test_whoever_a_sync_would_shut_out_arrives_suspended(line, is_active):
    [anna] = to_entries(ANNA + line + b"\n", NOW)
    assert anna.is_active is is_active


def test_our_own_archive_keeps_its_dates_and_suspensions():
    empty_group = b"\ndn: cn=none\nobjectClass: groupOfNames\nmember:\n"
    [anna] = to_entries(ANNA + b"vhoExpires: 2030-06-30\nvhoStatus: suspended\n" + empty_group, NOW)
    assert (anna.fields["expires"], anna.is_active, anna.groups) == ("2030-06-30", False, None)
    [anna] = to_entries(ANNA + b"vhoUnverifiedMail: a@example.org\nhomePostalAddress: 1\\24$Pest\n", NOW)
    assert (anna.legacy_value.lower(), anna.fields["mail"]) == (anna.username, "a@example.org")
    assert anna.attributes == {"homePostalAddress": ["1$, Pest"]}


def test_a_link_is_not_opened_and_a_clear_password_is_a_fault(tmp_path):
    (tmp_path / "name").write_text("Private")
    [anna] = to_entries(ANNA + f"givenName:< {(tmp_path / 'name').as_uri()}\nuserPassword: hunter2\n".encode(), NOW)
    assert set(anna.errors) == {"given_name", "password_hash"}
    assert "Private" not in repr(anna)
    assert "hunter2" not in repr(anna)


@pytest.mark.parametrize(
    ("data", "fix"),
    [
        (ANNA + b"mail:: not base64!\n", "Line 5 is not LDIF"),
        (ANNA + b"mail: a\n b\n\0\xff\n", "Line 7 is not LDIF"),
        (ANNA + ANNA, "Line 1 is not LDIF"),
        (ANNA + b"\nmail: a@example.org\n", "Line 6 is not LDIF"),
        (ANNA + b"member;range=0-1499: cn=x\n", "only some"),
        (b"dn: uid=anna\nchangetype: modify\nreplace: sn\nsn: X\n-\n", "a change"),
        (b"dn: dc=example\nobjectClass: domain\n", "no people"),
    ],
    ids=range(7),
)
def test_a_damaged_file_is_refused_with_its_line(data, fix):
    with pytest.raises(Refusal, match=fix):
        to_entries(data, NOW)


@pytest.mark.parametrize("data", [b"", b"dn,uid\n", b"# people\nusername;surname\n", b"PK\3\4", b"\n" * 10**5], ids=len)
def test_a_spreadsheet_is_not_ldif(data):
    assert not is_ldif(data)


@pytest.mark.parametrize("password", ["sunflower", "{CLEARTEXT}sunflower", "a sunflower in the garden, 2 of them"])
def test_a_password_in_the_clear_is_named_as_such_and_not_quoted(password):
    (entry,) = to_entries(ANNA + f"userPassword: {password}\n".encode(), NOW)
    fix = str(entry.errors["password_hash"])
    assert ("in the clear" in fix, "{MD5}" in fix, "sunflower" in fix, entry.password_hash) == (True, False, False, "")


def test_a_bare_hash_takes_the_scheme_that_is_named():
    data = ANNA + f"userPassword: {SSHA.removeprefix('{SSHA}')}\n".encode()
    assert "Put the scheme in front" in str(to_entries(data, NOW)[0].errors["password_hash"])
    assert to_entries(data, NOW, hash_scheme="SSHA")[0].password_hash == SSHA


def test_garbled_accents_are_a_fault():
    (entry,) = to_entries(ANNA + "givenName: TÃ¢nia\n".encode(), NOW)
    assert "it may be “Tânia”" in str(entry.errors["given_name"])
