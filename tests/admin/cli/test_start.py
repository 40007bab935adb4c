"""What a process imports at its start, counted in a fresh interpreter."""

import subprocess
import sys

import pytest

COMMAND = "from admin.cli import main; main(sys.argv[1:], standalone_mode=False)"
ON_DEMAND = {"alembic", "scim2_models", "ldap3", "chardet", "python_calamine", "webauthn", "psycopg"}
ON_DEMAND |= {"saml2.client", "saml2.sigver", "saml2.xml.schema", "xmlschema"}
WEB = {"flask", "werkzeug", "jinja2", "wtforms", "granian", "idp", "admin.web"}
SAML = {"lxml", "saml2", "xmlsec", "cryptography.x509", "urllib3"}


def printed_after(script, expression, home, *arguments):
    command = [sys.executable, "-c", f"import gc, sys; {script}; print({expression})", *arguments]
    return subprocess.check_output(command, env={"VHO_HOME": str(home)}, text=True).splitlines()[-1].split()


@pytest.mark.parametrize(
    ("script", "arguments", "needed", "unwanted"),
    [
        (COMMAND, ["--help"], "click", WEB | SAML | {"sqlalchemy", "pydantic", "cryptography", "babel"}),
        (
            COMMAND,
            ["user", "list"],
            "vho.people.listing.listing",
            WEB | SAML | {"babel", "smtplib", "vho.provisioning"},
        ),
        (COMMAND, ["org", "list"], "vho.people.organisations.organisations", WEB | SAML),
        (COMMAND, ["metadata", "show"], "vho.saml.metadata.schema", WEB),
        (COMMAND, ["check", "--help"], "vho.saml.stock_service", set()),
        ("import vho.federation.feed_process", [], "saml2.md", WEB | {"sqlalchemy"}),
        ("import vho.operations.jobs.__main__", [], "vho.operations.jobs.schedule", WEB | {"click"}),
        ("import admin.cli.operations.serve, wsgi; wsgi.application", [], "admin.web", set()),
    ],
    ids=["help", "user list", "org list", "metadata show", "check", "feed process", "scheduler", "server"],
)
def test_a_process_starts_without_what_it_may_never_use(home, database, script, arguments, needed, unwanted):
    loaded = set(printed_after(script, "*sys.modules", home, *arguments))
    assert needed in loaded
    driver = {"psycopg"} if database == "postgres" else set()
    assert loaded & (ON_DEMAND - driver | unwanted) == set()


def test_the_collector_passes_over_the_imports_and_is_on_for_the_work(home):
    is_on, frozen = printed_after(COMMAND, "gc.isenabled(), gc.get_freeze_count()", home, "jobs", "--help")
    assert is_on == "True"
    assert int(frozen) > 10_000
