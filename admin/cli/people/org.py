"""`vho org`: organisations and their limits."""

from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import click

from admin.cli import common, consequences
from vho.attributes.assurance import AssuranceLevel, Freshness
from vho.core.actors import COMMAND, Right
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import accounts
from vho.people.lifecycle import closure, transfer
from vho.people.listing import listing
from vho.people.organisations import organisations
from vho.people.organisations.organisations import Profile

LEVELS = click.Choice([level.value for level in AssuranceLevel])
FRESHNESS = click.Choice([freshness.value for freshness in Freshness])
profile_options = common.options(
    click.option("--name-hu", metavar="NAME", help="The Hungarian name, if it differs."),
    click.option("--scope", metavar="DOMAIN", help="For people registered from now on. By default the instance's."),
    click.option("--scope-confirmation", metavar="TEXT", help="Who allowed a scope outside the instance's domain."),
    click.option("--affiliation", "affiliations", multiple=True, metavar="A", help="One that it may assert."),
    click.option(
        "--entitlement-prefix", "entitlement_prefixes", multiple=True, metavar="URI", help="A branch of its own."
    ),
    click.option(
        "--mail-domain", "mail_domains", multiple=True, metavar="DOMAIN", help="Addresses in it count as verified."
    ),
    click.option(
        "--esi/--no-esi", "issues_student_ids", default=None, help="It may issue European Student Identifiers."
    ),
    click.option(
        "--unique-ids/--no-unique-ids", "claims_unique_ids", default=None, help="Each account is one person's."
    ),
    click.option("--highest-proofing", type=LEVELS, help="The strongest identity check that it may claim."),
    click.option("--directory-freshness", type=FRESHNESS, help="How soon a departure shows, at best, by a sync."),
    click.option("--manual-freshness", type=FRESHNESS, help="How soon a departure shows for everyone else."),
    click.option("--default-months", type=int, metavar="N", help="An account's usual lifetime."),
    click.option("--longest-months", type=int, metavar="N", help="How far ahead an end date may lie."),
    click.option("--quota", type=int, metavar="N", help="The most people that it may hold; 0 for no limit."),
    click.option("--help-mail", metavar="ADDRESS", help="Whom its people should write to."),
)

org = common.Noun(help="Organisations, whose people the VHO hosts.")


@org.writes()
@click.argument("slug")
@click.option("--name", required=True)
@profile_options
def add(work: Work, slug: str, **options: Any) -> str:
    """Add an organisation. By default: the instance's scope, every affiliation, no quota, one-year accounts."""
    added = organisations.add(work, slug, Profile(**_chosen(options)))
    return f"Added {added.slug}, with the scope {added.scope}."


@org.writes("set")
@click.argument("slug")
@click.option("--name")
@profile_options
def set_profile(work: Work, slug: str, **options: Any) -> str:
    """Change an organisation. A repeatable option replaces the whole list; an empty value clears it."""
    organisation = organisations.find(work, slug)
    profile = organisations.profile_of(organisation)
    if options["longest_months"]:
        profile = replace(profile, default_months=min(organisation.default_months, options["longest_months"]))
    profile, told = replace(profile, **_chosen(options)), f"Saved {organisation.slug}."
    if not profile.scope.strip():
        profile = replace(profile, scope=work.settings.scope)
        told += f" People registered from now on get the instance's scope, {profile.scope}."
    organisations.change(work, organisation, profile)
    return told


@org.reads("list")
def list_organisations(work: Work) -> str:
    """List the organisations."""
    rows = [_record(work, organisation) for organisation in organisations.open_to(work, Right.SEE_PEOPLE)]
    return common.table(rows, ["slug", "name", "scope", "state", "people", "quota"], empty="No organisations yet.")


@org.reads()
@click.argument("slug")
def show(work: Work, slug: str) -> str:
    """Show an organisation, and what it may assert."""
    return common.record(_record(work, organisations.find(work, slug)))


@org.command()
@click.argument("slug")
@consequences.dry_run_option
def suspend(slug: str, dry_run: bool) -> None:
    """Stop all of an organisation's people and administrators from signing in, until `resume`."""

    def verb(work: Work) -> None:
        closure.suspend(work, organisations.find(work, slug))

    consequences.report(f"{slug} is suspended.", *consequences.run(verb, dry_run=dry_run), dry_run=dry_run)


@org.command()
@click.argument("slug")
def resume(slug: str) -> None:
    """Lift a suspension. Everyone has to sign in again."""
    with common.opened() as runtime:
        closure.resume(runtime, COMMAND, slug)
    click.echo(f"{slug} is not suspended.")


@org.command()
@click.argument("slug")
@click.option("--yes", is_flag=True, help="Confirm it: this cannot be undone.")
@consequences.dry_run_option
def close(slug: str, yes: bool, dry_run: bool) -> None:
    """Close an organisation for good, and end all of its accounts. If it is cut short, a job ends the rest."""
    if not (yes or dry_run):
        raise click.UsageError("Closing cannot be undone. See --dry-run, then add --yes; or use `vho org suspend`.")
    with common.reading() as work:
        fate = closure.fate_of_people(work, organisations.find(work, slug))
    further = consequences.run(
        lambda work: closure.begin_closing(work, organisations.find(work, slug)), dry_run=dry_run
    )
    if not dry_run:
        with common.opened() as runtime:
            closure.finish(runtime, COMMAND)
    consequences.report(f"{slug} is closed, and its accounts have ended.", *fate, *further, dry_run=dry_run)


@org.command()
@click.argument("username")
@click.option("--to", "slug", required=True, metavar="SLUG")
@click.option("--dry-run", is_flag=True, help="Only show what they would keep and lose.")
@common.json_option
def move(username: str, slug: str, dry_run: bool) -> None:
    """Move a person to another organisation. Their username, scope and identifiers stay."""
    plans = []

    def verb(work: Work) -> None:
        plans.append(transfer.move(work, accounts.find(work, username), organisations.find(work, slug)))

    further = consequences.run(verb, dry_run=dry_run)
    if common.wants_json():
        click.echo(common.to_json(asdict(plans[0]) | {"consequences": further}))
    else:
        heading = f"{'Would move' if dry_run else 'Moved'} {username} to {slug}."
        consequences.report(heading, common.record(asdict(plans[0])), *further)


@org.command()
@click.argument("slug")
@click.argument("file", type=click.Path(path_type=Path))
@click.option("--service", "services", multiple=True, metavar="ENTITY_ID", help="Compute old formulas for it too.")
@common.json_option
def archive(slug: str, file: Path, services: tuple[str, ...]) -> None:
    """Write an organisation's people, groups, password hashes and identifiers to a new ZIP file, for its own IdP."""
    from vho.provisioning.export.archive import make

    with common.opened() as runtime:
        manifest = make(runtime, COMMAND, slug, file, services)
    if common.wants_json():
        click.echo(common.to_json(manifest))
        return
    counts = {name: manifest[name] for name in ("people", "inactive", "groups", "identifiers")}
    click.echo(common.record(counts | {"without_password": len(manifest["without_password"])}))
    click.echo(f"Wrote {file}. It holds password hashes: hand it over encrypted, and then delete it.")


def _chosen(options: dict[str, Any]) -> dict[str, Any]:
    chosen = common.given(options)
    return chosen | {"quota": None} if chosen.get("quota") == 0 else chosen


def _record(work: Work, organisation: Organisation) -> dict[str, object]:
    people = listing.count(work, listing.PeopleQuery(organisation=organisation))
    state = "closed" if organisation.closed_at else "suspended" if organisation.suspended_at else "active"
    return {
        "slug": organisation.slug,
        "state": state,
        **asdict(organisations.profile_of(organisation)),
        "people": people,
    }
