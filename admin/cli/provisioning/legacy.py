"""`vho legacy`: migrating identifiers from another identity provider."""

import binascii
import codecs
from base64 import b64decode
from collections.abc import Collection
from dataclasses import asdict
from pathlib import Path
from typing import Any, BinaryIO

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.identifiers import legacy_algorithms
from vho.people.identifiers.identifiers import IdentifierType
from vho.people.identifiers.legacy_algorithms import LegacyAlgorithm
from vho.provisioning.legacy import dumps, formulas, identifier_import, rehearsal, status, tables
from vho.provisioning.legacy.identifier_import import OnConflict

NAMES_SHOWN = 10
KINDS = click.Choice([kind.value for kind in IdentifierType])
file_argument = click.argument("file", type=common.FILE)
charset_option = click.option("--charset", metavar="NAME", help="If the file is neither UTF-8 nor UTF-16.")

exception_options = common.options(
    click.option("--service", metavar="ENTITY_ID", help="An exception for this service."),
    click.option("--user", "username", metavar="USERNAME", help="An exception for this person."),
)

legacy = common.Noun(help="Move in from another identity provider, so that services go on knowing its people.")


@legacy.command()
@file_argument
@click.option("--format", "form", required=True, type=click.Choice(list(tables.FORMATS)))
@click.option(
    "--kind", type=KINDS, default=IdentifierType.NAME_ID.value, show_default=True, help="What the table holds."
)
@click.option(
    "--on-conflict",
    type=click.Choice([choice.value for choice in OnConflict]),
    default=OnConflict.REFUSE.value,
    show_default=True,
    help="If a person has another value here already: keep that, or replace it with the file's.",
)
@click.option("--idp", metavar="ENTITY_ID", help="Whose rows to read. By default those with our own entityID.")
@click.option("--scope", metavar="DOMAIN", help="For scoped kinds stored without one. By default the instance's.")
@click.option("--columns", metavar="NAME,...", help="The columns of a file that has no header.")
@charset_option
@click.option("--dry-run", is_flag=True, help="Only check the file, and show what it would change.")
@common.json_option
def identifiers(file: Path, form: str, kind: str, on_conflict: str, dry_run: bool, **given: Any) -> None:
    """Import a table of stored identifiers, from CSV. Import the people first."""
    runtime = common.runtime()
    settings, columns = runtime.settings, given["columns"].split(",") if given["columns"] else ()
    table = tables.read(
        dumps.read(file, charset=given["charset"], columns=columns),
        form,
        IdentifierType(kind),
        idp=given["idp"] or settings.idp_entity_id,
        scope=given["scope"] or settings.scope,
        zone=settings.zone,
        now=runtime.clock(),
    )
    with common.opened():
        outcome = identifier_import.run(runtime, COMMAND, table, OnConflict(on_conflict), dry_run=dry_run)
    counts = {name: count for name, count in asdict(outcome).items() if isinstance(count, int)}
    click.echo(common.record(counts | {"of_other_providers": sum(table.other_providers.values())}))
    _warn("Not migrated, so matched on the username alone. Check that none is a newcomer", outcome.not_migrated)
    _warn("Not matched, as they came by SCIM or from a directory. Migrate those who are the same", outcome.provisioned)
    _warn("Not matched, as the source value differs by case or spaces. Check legacy_value", outcome.near_misses)
    if dry_run:
        click.echo("This was a dry run: nothing was changed.", err=True)


@legacy.command("add-formula")
@click.argument("name", metavar="FORMULA", type=click.Choice([algorithm.value for algorithm in LegacyAlgorithm]))
@click.option("--kind", type=KINDS, help="What it computes. By default what it is usually for.")
@click.option("--salt-file", type=click.File("rb"), help="The salt and nothing else, or - for standard input.")
@click.option("--encoded-salt", is_flag=True, help="The salt is in base64, as in idp.persistentId.encodedSalt.")
@click.option(
    "--hash", type=click.Choice(legacy_algorithms.HASHES), help="For shibboleth and uniauth. By default sha1."
)
@click.option(
    "--encoding", type=click.Choice(list(legacy_algorithms.ENCODINGS)), help="For shibboleth, which needs it."
)
@click.option("--charset", type=click.Choice(["utf-8", "ascii", "latin-1", "iso-8859-2", "cp1250", "cp1252"]))
@click.option("--idp", metavar="ENTITY_ID", help="What the old one hashed as its entityID. By default ours.")
@click.option("--qualifier", metavar="ENTITY_ID", help="What it hashed in place of the entityID of --service.")
@click.option("--idp-set", metavar="NAME", help="For core:TargetedID. By default saml20-idp-hosted.")
@click.option("--service-set", metavar="NAME", help="For core:TargetedID. By default saml20-sp-remote.")
@exception_options
def add_formula(
    name: str,
    kind: str | None,
    salt_file: BinaryIO | None,
    encoded_salt: bool,
    service: str | None,
    username: str | None,
    **options: Any,
) -> None:
    """Compute migrated people's identifiers as the old identity provider did, wherever no row is stored.

    \b
    FORMULA is one of:
      shibboleth, source-value, salted-sha256       Shibboleth
      saml:PersistentNameID, core:TargetedID,       SimpleSAMLphp
      saml:PairwiseID, saml:SubjectID, saml:SubjectID-hashed
      uniauth
      none                                          an exception: give new values
    """
    algorithm = LegacyAlgorithm(name)
    made = IdentifierType(kind or formulas.KINDS[algorithm][0])
    salt = _salt(salt_file, encoded_salt) if salt_file else b""
    with common.writing() as work:
        chosen = legacy_algorithms.AlgorithmOptions(**{"idp": work.settings.idp_entity_id} | common.given(options))
        account = None if username is None else accounts.find(work, username)
        try:
            formulas.add(work, algorithm, made, chosen, salt, service, account)
        except formulas.MissingOption as refusal:
            raise click.UsageError(str(refusal)) from None
    click.echo(f"Added the formula for the {made}. Check it with `vho legacy rehearse` before anyone signs in.")


@legacy.writes("remove-formula")
@click.argument("kind", type=KINDS)
@exception_options
def remove_formula(work: Work, kind: str, service: str | None, username: str | None) -> str:
    """Forget a formula and its salt. Values that it has given stay; any other becomes a new one."""
    account = None if username is None else accounts.find(work, username)
    try:
        formulas.remove(work, IdentifierType(kind), service, account)
    except formulas.MissingOption as refusal:
        raise click.UsageError(str(refusal)) from None
    return f"Removed the formula for the {kind}."


@legacy.command()
@file_argument
@charset_option
@common.json_option
def rehearse(file: Path, charset: str | None) -> None:
    """Compare what services would get with a sample of what they got. Stores nothing, and fails on any difference.

    FILE is CSV with the columns username and service, then any of name_id, name_id_format, issuer and attributes.
    """
    with common.reading() as work:
        report = rehearsal.rehearse(work, dumps.read(file, charset=charset))
    if common.wants_json():
        click.echo(common.to_json(asdict(report)))
    else:
        for difference in report.differences:
            click.echo(f"{common.record(asdict(difference))}\n")
        click.echo(f"Rows compared: {report.rows}. Differences: {len(report.differences)}.")
    if report.differences:
        raise click.exceptions.Exit(1)


@legacy.reads("status")
def show_status(work: Work) -> str:
    """Show the migrated people, the old password hashes that remain, the identifiers and the formulas."""
    counts, listed = status.counts(work), formulas.listed(work)
    if common.wants_json():
        return common.to_json({**counts, "formulas": listed})
    table = common.table(listed, ["kind", "recipe", "service", "username"], empty="No formulas.")
    return f"{common.record(counts)}\n\n{table}"


def _salt(file: BinaryIO, is_encoded: bool) -> bytes:
    """Spaces count. Only what an editor adds is dropped."""
    salt = file.read().removeprefix(codecs.BOM_UTF8).removesuffix(b"\n").removesuffix(b"\r")
    if b"\n" in salt or b"\0" in salt:
        raise click.UsageError("The salt file must be one line of UTF-8. Give a binary salt with --encoded-salt.")
    try:
        return b64decode(salt.strip(), validate=True) if is_encoded else salt
    except binascii.Error:
        raise click.UsageError("The salt is not base64. If it is plain text, leave out --encoded-salt.") from None


def _warn(what: str, usernames: Collection[str]) -> None:
    if usernames:
        more = f" and {len(usernames) - NAMES_SHOWN} more" if len(usernames) > NAMES_SHOWN else ""
        click.echo(f"{what}: {', '.join(sorted(usernames)[:NAMES_SHOWN])}{more}.", err=True)
