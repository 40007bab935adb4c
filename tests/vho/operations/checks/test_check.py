import json
from dataclasses import replace

import pytest
from aiosmtpd.smtp import AuthResult
from click.testing import CliRunner
from sqlalchemy import select, update

from admin.cli import main
from tests.support.feeds import publish
from tests.support.mail import MailServer
from tests.support.programs import free_port
from tests.support.published import ours
from tests.support.situations import add_directory
from vho.core import outbox
from vho.core.actors import COMMAND
from vho.core.settings.mail import MailSettings
from vho.federation import keys
from vho.models.directories import Directory
from vho.operations.checks import checks, upkeep
from vho.operations.instance import Instance
from vho.people.organisations import documents, organisations
from vho.provisioning.scim import tokens

OPERATOR = {
    "name": {"en": "Example Network", "hu": "Példa Hálózat"},
    "url": {"en": "https://example.org/en", "hu": "https://example.org/hu"},
    **{f"{kind}_mail": f"{kind}@example.org" for kind in ("support", "technical", "administrative")},
}


@pytest.fixture(autouse=True)
def just_made(runtime):
    """The template is as old as the test run, and jobs that never ran are due since then."""
    with runtime.writing() as work:
        work.execute(update(Instance).values(created_at=work.now))


def told(vho, status):
    """Each finding as one line."""
    findings = json.loads(vho("check", "--json", status=status).stdout)["findings"]
    assert all(one["fix"] for one in findings)
    return "\n".join(f"{one['level']} {one['check']}: {one['what']}" for one in findings)


@pytest.mark.postgres
@pytest.mark.settings(operator=OPERATOR, passwords={}, backup={"folder": "backups"})
def test_a_sound_instance_passes_and_is_left_as_it_was(site, runtime, vho, mail_server, database, monkeypatch):
    publish(runtime, *ours(vho))
    with runtime.writing(COMMAND) as work:
        for kind in documents.DocumentType:
            documents.publish(work, kind, en="Our own text.", hu="Saját szövegünk.")
        work.execute(update(Instance).values(backed_up_at=work.now))
    before = site.stored()
    if database == "postgres":  # The tests' server gives up durability for speed.
        assert all("PostgreSQL runs with" in line for line in told(vho, 1).splitlines())
    else:
        verdict, note, _passed = vho("check").stdout.splitlines()
        assert verdict == f"VHO OK - all {len(checks.CHECKS)} checks passed"
        assert note.startswith("Note: Slow clients are the reverse proxy's job")
    assert (site.stored(), mail_server.received) == (before, [])


@pytest.mark.settings(saml={"min_rsa_bits": 1024}, server={"trusted_proxies": ["0.0.0.0/0"]})
def test_neglect_is_named(site, runtime, vho, clock, mail_server):
    publish(runtime, *ours(vho))
    site.person(), site.person("anna2", mail="anna@example.org"), add_directory(site)
    with runtime.writing(COMMAND) as work:
        tokens.add(work, organisations.find(work, "uni"), "hr", days=20)
        outbox.add(work, outbox.Mail.RESET, to="anna@example.org", language="en")
        work.execute(update(Directory).values(synced_at=work.now))
        work.execute(update(Instance).values(backed_up_at=work.now))
    (runtime.home / "vho.toml").chmod(0o644)
    clock.advance(hours=60)
    found = told(vho, 2)
    for expected in (
        "CRITICAL settings: Every caller is trusted",
        "WARNING settings: Password hashes",
        "CRITICAL files: Every user of this machine",
        "CRITICAL feeds: The source federation expires in 12 hours",
        "WARNING mail: Mail has waited for 2 days; 1 in all",
        "CRITICAL jobs:",
        "WARNING backups: The last backup is 2 days old",
        "WARNING directories:",
        *(f"HREF {clause}" for clause in ("1.1", "1.2", "1.4", "1.6.4", "2.1", "3.2")),
    ):
        assert expected in found
    assert not any(word in found for word in ("anna", "tokens:", "sign-on:", "UNKNOWN"))
    clock.advance(days=6)
    found = told(vho, 2)
    for expected in ("federation has expired", "CRITICAL drift:", "CRITICAL directories:", "WARNING tokens:"):
        assert expected in found
    clock.advance(days=21 * 365)
    found = told(vho, 2)
    for expected in ("signing key's certificate has expired", "past their grace period: 2", "Audit rows are kept"):
        assert expected in found


def test_a_secret_that_its_group_can_read_is_named(runtime):
    path = runtime.home / "master.secret"
    path.chmod(0o640)
    named = [(one.level.name, one.what) for one in checks.machine.files(runtime) if str(path) in one.what]
    assert named == [("WARNING", f"The group of {path} can read it.")]


def test_a_new_instance_warns_and_a_wrong_key_fails_the_sign_on(runtime, vho):
    first, *rest = vho("check", "--skip", "drift", status=1).stdout.splitlines()
    assert first.startswith("VHO WARNING - ")
    assert rest[1].startswith("  Fix: ")
    assert rest[-1].endswith("sign-on")
    with runtime.writing(COMMAND) as work:
        other = work.execute(select(keys.Key.sealed_private_key).where(keys.Key.use == "encryption")).scalar_one()
        work.execute(update(keys.Key).values(sealed_private_key=other))
    found = told(vho, 2)
    assert "CRITICAL keys: The signing key is damaged" in found
    assert "CRITICAL sign-on: A synthetic sign-on failed" in found


@pytest.mark.filterwarnings("ignore:Session.login_data")
def test_the_mail_server_is_logged_in_to(runtime):
    def findings(settings):
        chosen = runtime.settings.model_copy(update={"mail": MailSettings(**settings)})
        return " ".join(one.what for one in upkeep.mail(replace(runtime, settings=chosen)))

    def judge(_server, _session, _envelope, _mechanism, login):
        return AuthResult(success=login.password == b"right", handled=False)

    with MailServer(authenticator=judge, auth_require_tls=False) as server:
        assert findings(server.settings | {"username": "vho", "password": "right"}) == ""
        assert "refused the login (535)" in findings(server.settings | {"username": "vho", "password": "wrong"})
        assert "STARTTLS" in findings(server.settings | {"security": "starttls"})
        assert "cannot be used" in findings(server.settings | {"port": free_port()})
        assert server.received == []


def test_an_instance_that_cannot_be_opened_still_gets_a_plug_ins_answer(home):
    def run(*arguments, **env):
        result = CliRunner().invoke(main, ["check", "--home", str(home), *arguments], env=env, catch_exceptions=False)
        return result.exit_code, result.stdout

    status, output = run(VHO_DATABASE_URL=f"postgresql://vho:hush@127.0.0.1:{free_port()}/vho")
    assert (status, output.splitlines()[1][:18], "hush" in output) == (2, "CRITICAL database:", False)
    status, output = run("--json", VHO_TIMEZONE="Nowhere")
    assert (status, json.loads(output)["findings"][0]["check"]) == (2, "settings")
    (home / "master.secret").chmod(0o644)
    status, output = run()
    assert (status, "chmod 600" in output.splitlines()[0]) == (2, True)
    (home / "vho.toml").unlink()
    for status, output in (run(), run("--wrong")):
        assert (status, output[:14]) == (3, "VHO UNKNOWN - ")
