"""`vho source`: adds, pins, refreshes, lists and verifies metadata sources."""

from collections.abc import Mapping, Sequence
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import click
from cryptography import x509

from admin.cli import common
from vho.core.errors import Refusal
from vho.core.runtime import Runtime, real_time
from vho.core.settings import loading
from vho.core.settings.federation import FederationSettings
from vho.core.work import Work
from vho.federation import sources, store
from vho.federation.fetch import checked_location, examine, validity_error
from vho.federation.mdq import lookup
from vho.federation.presets import PRESETS
from vho.federation.saml_config import saml_rules
from vho.federation.trust import fingerprints_of, signer_of, trust_of
from vho.models.federation import Source
from vho.saml.errors import Malformed, quoted
from vho.saml.metadata.feeds import Trust
from vho.saml.rules import Rules
from vho.saml.security.credentials import fingerprint, peer_key, read_certificate, read_fingerprint

MAX_CERTIFICATE_BYTES = 2**20
MAX_SKIPS_SHOWN = 10

pin_options = common.options(
    click.option("--cert", multiple=True, metavar="FILE", help="The signer's certificate. Repeatable."),
    click.option("--fingerprint", multiple=True, metavar="HEX", help="The signer's SHA-1 or SHA-256. Repeatable."),
    click.option("--unsigned", is_flag=True, help="Trust a local file as it is."),
    click.option("--allow-sha1", is_flag=True, help="Accept a signature made with SHA-1."),
)

source = common.Noun(help="Sources of federation metadata. When several hold an entityID, the first decides.")


@source.command(epilog=f"These eduID.hu sources need only their NAME: {', '.join(PRESETS)}.")
@click.argument("name")
@click.argument("location", metavar="[URL-OR-FILE]", required=False)
@pin_options
@click.option("--test-only", is_flag=True, help="Only test accounts can sign in to its services.")
@click.option("--first", is_flag=True, help="Put it before the other sources, not after them.")
@click.option("--mdq", is_flag=True, help="The URL is an MDQ responder's base: entities are looked up on demand.")
@click.option(
    "--categories/--no-categories",
    default=None,
    help="Believe its services' entity categories. By default, only if it is signed and not test-only.",
)
def add(
    name: str, location: str | None, test_only: bool, first: bool, mdq: bool, categories: bool | None, **pinning: Any
) -> None:
    """Add a source. A feed is loaded at once, and a refused one adds no source."""
    if location is None:
        if name not in PRESETS:
            raise click.UsageError(f"Give a URL or a file, or one of these names: {', '.join(PRESETS)}.")
        if mdq and not PRESETS[name].mdq:
            raise click.UsageError(f"{name} is a feed. Leave out --mdq, or give the responder's URL.")
        location, mdq = PRESETS[name].location, PRESETS[name].mdq
        if not (pinning["cert"] or pinning["fingerprint"]):
            pinning["fingerprint"] = [PRESETS[name].fingerprint]
    trust = _trust(**pinning)
    with common.opened() as runtime:
        added = sources.add(
            runtime, name, location, trust, test_only=test_only, first=first, mdq=mdq, categories=categories
        )
    click.echo(f"Added {name}{' as test-only' if added.test_only else ''}. {_contents(added)}")
    if added.failure:
        click.echo(f"Warning: a trial question failed. {added.failure}", err=True)
    _warn_of_skips(added.skipped, added.skipped_count)


@source.command()
@click.argument("name", required=False)
@click.option("--accept-older", is_flag=True, help="Take the feed even if it is older than the stored copy.")
def refresh(name: str | None, accept_older: bool) -> None:
    """Fetch one source now, or all. After a failure the stored copy serves until it expires."""
    if accept_older and name is None:
        raise click.UsageError("--accept-older needs the NAME of a source.")
    with common.reading() as work:
        chosen = sources.list_sources(work) if name is None else [sources.find(work, name)]
    if not chosen:
        click.echo("There are no sources. Add one with `vho source add`.")
    failures = []
    for each in chosen:
        try:
            _refresh(each.name, accept_older=accept_older)
        except Refusal as refusal:
            failures.append(f"{each.name}: {refusal}")
    if failures:
        raise Refusal("\n".join(failures))


@source.command()
@click.argument("name")
def accept(name: str) -> None:
    """Take a feed that is held back because it is empty, or has lost most of its entities."""
    with common.writing() as work:
        sources.accept_loss(work, name, sources.find(work, name).held_loss)
    _refresh(name)


@source.command()
@click.argument("name")
@click.argument("location", metavar="[URL-OR-FILE]", required=False)
@pin_options
def pin(name: str, location: str | None, **pinning: Any) -> None:
    """Replace a source's pins, and its address if one is given; then refresh it.

    If the signer of the stored copy is no longer pinned, its entities stop working at once.
    """
    trust = _trust(**pinning)
    with common.writing() as work:
        distrusted = sources.pin(work, name, trust, location=location).distrusted
    click.echo(f"Changed the pins of {name}.")
    try:
        _refresh(name)
    except Refusal as refusal:
        fate = "is no longer trusted, so its entities do not work" if distrusted else "still serves"
        raise Refusal(f"{refusal}\nThe new pins stay. The stored copy {fate}.") from None


@source.writes()
@click.argument("name")
@click.argument("choice", type=click.Choice(["on", "off"]))
def categories(work: Work, name: str, choice: str) -> str:
    """Say whether a source may assert its services' entity categories."""
    sources.trust_categories(work, name, trusted=choice == "on")
    return f"Entity categories from {name} are {'believed' if choice == 'on' else 'ignored'}."


@source.command()
@click.argument("entity_id")
def query(entity_id: str) -> None:
    """Say which source holds an entityID, asking MDQ responders as a sign-on would."""
    entity_id = entity_id.strip()
    with common.opened() as runtime:
        lookup.ensure(runtime, entity_id)
    with common.reading() as work:
        holder = store.source_holding(work, entity_id) if entity_id.isprintable() else None
    if holder is None:
        raise store.UnknownEntity(entity_id)
    click.echo(f"{holder} holds {entity_id}.")


@source.writes()
@click.argument("name")
@click.argument("place", type=int)
def move(work: Work, name: str, place: int) -> str:
    """Move a source to another PLACE in the order; 1 is the first."""
    sources.move(work, name, place)
    order = [each.name for each in sources.list_sources(work)]
    return f"The order is now: {', '.join(order)}."


@source.command()
@click.argument("name")
def remove(name: str) -> None:
    """Remove a source. Its entities go at once; people's identifiers for them stay."""
    with common.opened() as runtime:
        sources.remove(runtime, name)
    click.echo(f"Removed {name}.")


@source.reads("list")
def list_(work: Work) -> str:
    """List the sources in their order, with their health."""
    rows = [_record(work, each) for each in sources.list_sources(work)]
    columns = ["name", "kind", "state", "entities", "services", "skipped", "test_only", "valid_until", "location"]
    table = common.table(rows, columns, empty="There are no sources. Add one with `vho source add`.")
    failures = [
        f"{row['name']} failed at {row['failed_at']:%Y-%m-%d %H:%M} UTC: {row['failure']}"
        for row in rows
        if row["failure"]
    ]
    return table if common.wants_json() else "\n\n".join([table, *failures])


@source.reads()
@click.argument("name")
def show(work: Work, name: str) -> str:
    """Show a source's pins, signer, times and skipped entities."""
    return common.record(_record(work, sources.find(work, name)))


@source.command()
@click.argument("location", metavar="URL-OR-FILE")
@pin_options
@click.option("--at", metavar="TIME", type=datetime.fromisoformat, help="As of 2026-03-18 or 2026-03-18T12:00:00Z.")
@common.json_option
def verify(location: str, at: datetime | None, **pinning: Any) -> None:
    """Check a feed and count what is in it. This stores nothing, and needs no instance."""
    trust = _trust(**pinning)
    now, settings, rules = _verification_settings()
    if at:
        if not 1970 <= at.year < 9999:
            raise click.BadParameter("Give a year from 1970 to 9998.", param_hint="--at")
        now = at if at.tzinfo else at.replace(tzinfo=UTC)
    feed = examine(checked_location(location, trust), trust, now=now, settings=settings, rules=rules)
    problem = validity_error(feed, now, settings)
    record = {
        "entities": feed.entity_count,
        "services": feed.service_count,
        "identity_providers": len(feed.identity_provider_ids),
        "skipped": len(feed.skipped),
        "valid_until": feed.valid_until,
        "created": feed.created,
        "signer": feed.signer_fingerprint,
        "warnings": [str(problem)] if problem else [],
    }
    click.echo(common.record(record))
    _warn_of_skips({skip.entity_id: skip.reason for skip in feed.skipped}, len(feed.skipped))


def _verification_settings() -> tuple[datetime, FederationSettings, Rules]:
    """The instance's time and settings if there is an instance, else the defaults."""
    given = click.get_current_context().find_object(Runtime)
    if not (given or (common.home() / loading.FILE_NAME).exists()):
        return real_time(), FederationSettings(), Rules()
    settings = given.settings if given else loading.load(common.home())
    return given.clock() if given else real_time(), settings.federation, saml_rules(settings)


def _trust(cert: Sequence[str], fingerprint: Sequence[str], unsigned: bool, allow_sha1: bool) -> Trust:
    if unsigned == bool(cert or fingerprint):
        raise click.UsageError("Pin the signer with --cert or --fingerprint, or else give --unsigned for a local file.")
    return Trust(tuple(map(_certificate, cert)), tuple(map(read_fingerprint, fingerprint)), unsigned, allow_sha1)


def _certificate(path: str) -> x509.Certificate:
    try:
        with Path(path).open("rb") as file:
            certificate = read_certificate(file.read(MAX_CERTIFICATE_BYTES))
        peer_key(certificate)
    except OSError as error:
        raise Refusal(f"Cannot read {path}: {error.strerror}.") from None
    except Malformed as problem:
        raise Refusal(f"{path}: {problem}") from None
    return certificate


def _refresh(name: str, *, accept_older: bool = False) -> None:
    with common.opened() as runtime:
        changes = sources.refresh(runtime, name, accept_older=accept_older)
    with common.reading() as work:
        stored = sources.find(work, name)
    summary = f"{changes.added} new, {changes.changed} changed, {changes.removed} gone" if changes else "not modified"
    click.echo(f"{name}: {summary}. {_contents(stored)}")
    _warn_of_skips(stored.skipped, stored.skipped_count)


def _contents(stored: Source) -> str:
    if stored.mdq:
        return f"Entities are looked up on demand; cached: {stored.entity_count}."
    until = f" Valid until {stored.valid_until:%Y-%m-%d %H:%M} UTC." if stored.valid_until else ""
    return f"Entities: {stored.entity_count}; services: {stored.service_count}.{until}"


def _warn_of_skips(reasons: Mapping[str, str], count: int) -> None:
    shown = list(reasons.items())[:MAX_SKIPS_SHOWN]
    for entity_id, reason in shown:
        click.echo(f"Skipped {quoted(entity_id)}: {reason}", err=True)
    if count > len(shown):
        click.echo(f"Skipped {count - len(shown)} more.", err=True)


def _record(work: Work, stored: Source) -> dict[str, Any]:
    signer = signer_of(stored)
    return {
        "name": stored.name,
        "location": stored.location,
        "state": sources.state(work, stored).value,
        "kind": "mdq" if stored.mdq else "feed",
        "test_only": stored.test_only,
        "categories": stored.asserts_categories,
        "pins": fingerprints_of(trust_of(stored)),
        "unsigned": stored.unsigned,
        "allow_sha1": stored.allow_sha1,
        "signer": fingerprint(signer) if signer else None,
        "entities": stored.entity_count,
        "services": stored.service_count,
        "skipped": stored.skipped_count,
        "skipped_entities": stored.skipped,
        "valid_until": stored.valid_until,
        "refreshed_at": stored.refreshed_at,
        "due_at": stored.due_at,
        "failures": stored.failures,
        "failed_at": stored.failed_at,
        "failure": stored.failure,
        "held_loss": stored.held_loss,
    }
