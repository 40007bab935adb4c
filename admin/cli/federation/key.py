"""`vho key`: lists our SAML keys, and rolls them over."""

import click

from admin.cli import common
from vho.core.work import Work
from vho.federation.keys import KeyStage, KeyUse, is_published
from vho.protocols.saml.registration import key_rollover, published
from vho.saml.security.credentials import fingerprint, make_credential

PROPAGATION_ADVICE = "Others refresh their copy later than we do, so leave a day after the federation has published it."
LEAK_ADVICE = (
    "If the previous key has leaked, wait for nothing: run `vho key retire --force` now, and have the federation "
    "remove the key. It can be misused for as long as any metadata lists it."
)


def _use_option(default: str) -> common.Decorator:
    return click.option(
        "--use",
        "uses",
        type=click.Choice([use.value for use in KeyUse]),
        multiple=True,
        callback=lambda _context, _option, chosen: [use for use in KeyUse if use in chosen],
        help=f"Which key. Repeatable. By default {default}.",
    )


key = common.Noun(help="Our own SAML keys. Change one with add, promote and retire, while the server runs.")


@key.reads("list")
def list_(work: Work) -> str:
    """List the keys, and the sources that show each for our entities."""
    copies = [copy for copy in published.find(work) if copy.is_usable]
    rows = [
        {
            "use": stored.use,
            "stage": stored.stage,
            "published": is_published(stored.use, stored.stage),
            "sources": key_rollover.sources_listing(stored, copies),
            "created": stored.created_at.astimezone(work.settings.zone).date(),
            "expires": stored.public.not_valid_after_utc.date(),
            "fingerprint": fingerprint(stored.public),
        }
        for stored in key_rollover.list_keys(work)
    ]
    return common.table(rows, ["use", "stage", "published", "sources", "created", "fingerprint"])


@key.command()
@_use_option("the signing key")
def add(uses: list[KeyUse]) -> None:
    """Make the next key, and publish it in our metadata beside the current one."""
    with common.reading() as work:
        name, now = work.settings.scope[-64:], work.now
    made = {use: make_credential(name, now=now) for use in uses or [KeyUse.SIGNING]}
    with common.writing() as work:
        for use, credential in made.items():
            key_rollover.add(work, use, credential)
    for use, credential in made.items():
        click.echo(f"Added the next {use} key, {fingerprint(credential.certificate)}.")
    click.echo(f"{key_rollover.REGISTER}\n{PROPAGATION_ADVICE} Then run `vho key promote`.")


@key.command()
@_use_option("every next key")
@click.option("--force", is_flag=True, help="Do not wait for the federation. For a leaked key: sign-ins may fail.")
def promote(uses: list[KeyUse], force: bool) -> None:
    """Start using the next key, once the federation's feed shows it."""
    _refetch_published(unless=force)
    with common.writing() as work:
        promoted = key_rollover.promote(work, uses, force=force)
    for stored in promoted:
        click.echo(f"The {stored.use} key is now {fingerprint(stored.public)}.")
    if any(stored.use == KeyUse.ENCRYPTION for stored in promoted):
        click.echo(f"The previous encryption key has left our metadata, and still decrypts. {key_rollover.REGISTER}")
        click.echo(PROPAGATION_ADVICE)
    click.echo("When sign-ins work, erase the previous key with `vho key retire`.")
    if force:
        click.echo(LEAK_ADVICE)


@key.command()
@_use_option("every previous key")
@click.option("--next", "is_next", is_flag=True, help="Erase the next key instead, to call a change off.")
@click.option("--force", is_flag=True, help="Erase an encryption key that the federation still lists.")
def retire(uses: list[KeyUse], is_next: bool, force: bool) -> None:
    """Erase the previous key, and drop it from our metadata."""
    _refetch_published(unless=force)
    with common.writing() as work:
        retired = key_rollover.retire(work, uses, stage=KeyStage.NEXT if is_next else KeyStage.PREVIOUS, force=force)
        copies = published.find(work)
    for stored in retired:
        click.echo(f"Erased the {stored.stage} {stored.use} key, {fingerprint(stored.public)}.")
        if still_in := key_rollover.sources_listing(stored, copies):
            click.echo(f"Others trust it as long as it is listed in {', '.join(still_in)}. {key_rollover.REGISTER}")


def _refetch_published(*, unless: bool) -> None:
    if not unless:
        with common.opened() as runtime:
            published.refresh(runtime)
