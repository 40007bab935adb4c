"""`vho directory`: configuring and syncing LDAP and Active Directory servers."""

from dataclasses import asdict, replace
from typing import Any

import click

from admin.cli import common
from vho.core import stale, text_files
from vho.core.actors import COMMAND
from vho.core.errors import NotFound, Refusal
from vho.core.work import Work
from vho.ldap.servers import LONGEST_PASSWORD
from vho.models.directories import Directory, SyncRun
from vho.people.directories import directories, records
from vho.people.directories.config import DirectoryConfig, config_of
from vho.people.directories.presets import KEY_ATTRIBUTES, PRESETS
from vho.people.organisations import organisations

RUN_COLUMNS = ["id", "started_at", "outcome", "found", "counts", "cause"]

named = common.options(click.argument("name"), common.org_option(help="Needed if two organisations use the name."))
setup_options = common.options(
    click.option("--preset", type=click.Choice(list(PRESETS)), help="The kind of server. By default openldap."),
    click.option("--url", metavar="URL", help="ldaps://HOST, or ldap://HOST with StartTLS."),
    click.option("--second-url", metavar="URL", help="A replica, which is asked when the first server fails."),
    click.option("--key-attribute", metavar="NAME", help=f"{', '.join(KEY_ATTRIBUTES)}. By default the preset's."),
    click.option("--start-tls/--no-start-tls", default=None, help="It may be off only on loopback."),
    common.file_option("--ca-file", help="The authority's certificate. By default the system's are trusted."),
    click.option("--system-ca", is_flag=True, help="Forget that certificate."),
    click.option("--bind-dn", metavar="DN", help="The account that reads. By default it is anonymous."),
    click.option("--password-stdin", is_flag=True, help="Read its password from standard input."),
    click.option("--base-dn", metavar="DN", help="Where the people are."),
    click.option("--filter", metavar="FILTER", help="Which of them. By default all."),
    click.option("--login-domain", metavar="DOMAIN", help="For LOGIN@DOMAIN. By default the organisation's scope."),
    click.option("--map", "pairs", multiple=True, metavar="TARGET=ATTRIBUTE", help="TARGET= alone reads none."),
    click.option("--affiliation", "affiliations", multiple=True, metavar="A", help="For an entry that names none."),
    click.option("--group-base-dn", metavar="DN", help="Where the groups are. By default none are read."),
    click.option("--group-filter", metavar="FILTER", help="Which of them. By default all."),
    click.option("--interval-minutes", metavar="N", help="Between syncs. By default 60."),
    click.option("--scheduled/--not-scheduled", "is_scheduled", default=None, help="Whether it syncs by itself."),
)

directory = common.Noun(help="LDAP and Active Directory servers that people come from.")


@directory.command()
@click.argument("name")
@common.org_option(required=True)
@setup_options
def add(name: str, slug: str, **options: Any) -> None:
    """Add a directory; it needs --url and --base-dn. Nothing is read until `test` or `sync`."""
    chosen = _chosen(options)
    with common.writing() as work:
        added = directories.add(work, organisations.find(work, slug), DirectoryConfig(name=name, **chosen))
    click.echo(f"Added {added.name}. Next: `test`, `sync --dry-run`, then `sync`, which also starts the schedule.")


@directory.command("set")
@named
@click.option("--name", "new_name", metavar="NAME", help="Rename it.")
@setup_options
def set_setup(name: str, slug: str | None, new_name: str | None, **options: Any) -> None:
    """Change a directory. An empty value brings back the default."""
    from vho.provisioning.directory import key_change

    chosen = _chosen(options | {"name": new_name})
    with common.reading() as work:
        found = _find(work, name, slug)
    setup = config_of(found)
    chosen["attribute_map"] = {**setup.attribute_map, **chosen["attribute_map"]}
    setup = replace(setup, **chosen)
    with common.opened() as runtime:
        key_change.change(runtime, COMMAND, found.id, setup, seen=stale.stamp(found.version))
    click.echo(f"Saved {setup.name.strip()}.")


@directory.reads("list")
def list_directories(work: Work) -> str:
    """List the directories."""
    counts = directories.head_counts(work)
    rows = [_record(work, one, counts.get(one.id, 0)) for one in directories.visible(work)]
    columns = ["name", "organisation", "url", "state", "people", "synced_at"]
    return common.table(rows, columns, empty="No directories yet.")


@directory.reads()
@named
def show(work: Work, name: str, slug: str | None) -> str:
    """Show a directory's settings and state, but not its password."""
    found = _find(work, name, slug)
    return common.record(_record(work, found, directories.head_counts(work).get(found.id, 0)))


@directory.command()
@named
@common.json_option
def test(name: str, slug: str | None) -> None:
    """Connect, read what a sync would read, and store nothing."""
    from vho.provisioning.directory import connection_test

    probe = connection_test.probe(common.runtime(), COMMAND, _id_of(name, slug))
    sample, notes = [entry.alias or entry.username for entry in probe.sample], [*map(str, probe.notes)]
    counts = {"found": probe.found, "disabled": probe.disabled, "groups": probe.groups}
    click.echo(common.record({**counts, "sample": sample, "notes": notes if common.wants_json() else " ".join(notes)}))


@directory.command("sync")
@named
@click.option("--dry-run", is_flag=True, help="Only show what would change.")
@click.option("--accept", type=int, metavar="RUN", help="The people whom this stopped run missed have really left.")
@common.json_option
def run_sync(name: str, slug: str | None, dry_run: bool, accept: int | None) -> None:
    """Bring the people in step with the directory now. The status is 1 if the run, or an entry, is not applied."""
    from admin.cli.provisioning import sync_results
    from vho.provisioning.directory import sync

    if dry_run and accept is not None:
        raise click.UsageError("A dry run accepts nothing. Leave out --accept or --dry-run.")
    directory_id = _id_of(name, slug)
    with common.opened() as runtime:
        if dry_run:
            sync_results.print_plan(sync.dry_run(runtime, COMMAND, directory_id))
            return
        run = sync.sync(runtime, COMMAND, directory_id, accept=accept)
    sync_results.report_run(run, _of_run(run))


@directory.command()
@named
@click.option("--user", "vouched", multiple=True, metavar="USERNAME", help="Also this person, by the login alone.")
@click.option("--dry-run", is_flag=True, help="Only show who would be adopted.")
@common.json_option
def adopt(name: str, slug: str | None, vouched: tuple[str, ...], dry_run: bool) -> None:
    """Tie migrated people to their entries. They keep their identifiers, and lose the password stored here."""
    from vho.provisioning.directory import adoption

    with common.opened() as runtime:
        pairs = adoption.adopt(runtime, COMMAND, _id_of(name, slug), vouched=vouched, dry_run=dry_run)
    rows = [
        {
            "person": pair.username,
            "name": pair.name,
            "entry": pair.entry.alias,
            "entry_name": " ".join(filter(None, map(pair.entry.fields.get, ("given_name", "surname")))),
            "verdict": pair.verdict.value,
        }
        for pair in pairs
    ]
    click.echo(common.table(rows, empty="No entry matches a migrated person."))
    if not common.wants_json() and (count := sum(pair.verdict is adoption.Verdict.SAME for pair in pairs)):
        click.echo(f"Would adopt {count}." if dry_run else f"Adopted {count}. Now `sync`, so that they can sign in.")


@directory.reads()
@named
def runs(work: Work, name: str, slug: str | None) -> str:
    """List the latest syncs, newest first."""
    rows = [*map(_of_run, directories.runs(work, _find(work, name, slug)))]
    return common.table(rows, RUN_COLUMNS, empty="It has not been synced yet.")


@directory.command()
@named
@click.option("--yes", is_flag=True, help="Confirm it: this cannot be undone.")
def remove(name: str, slug: str | None, yes: bool) -> None:
    """Remove a directory. Its people stay, but cannot sign in until they get a link for a password."""
    if not yes:
        raise click.UsageError("Its people would be left without a password. Add --yes, or use `set --not-scheduled`.")
    with common.writing() as work:
        directory = _find(work, name, slug)
        people = directories.head_counts(work).get(directory.id, 0)
        directories.remove(work, directory)
    click.echo(f"Removed {name}.")
    if people:
        click.echo(f"People who need a link for a password, and whom no sync extends or suspends any more: {people}.")


def _find(work: Work, name: str, slug: str | None) -> Directory:
    owner = organisations.find(work, slug) if slug else None
    found = [one for one in directories.visible(work) if one.name == name and owner in (None, one.organisation)]
    if not found:
        raise NotFound(f"There is no directory called {name!r}. See `vho directory list`.")
    if len(found) > 1:
        raise Refusal(f"Add --org, with one of: {', '.join(one.organisation.slug for one in found)}.")
    return found[0]


def _id_of(name: str, slug: str | None) -> int:
    with common.reading() as work:
        return _find(work, name, slug).id


def _chosen(options: dict[str, Any]) -> dict[str, Any]:
    pairs, ca_file = [pair.partition("=") for pair in options.pop("pairs")], options.pop("ca_file")
    if not all(sign for _, sign, _ in pairs):
        raise click.UsageError("Write --map as TARGET=ATTRIBUTE, such as affiliations=eduPersonAffiliation.")
    if options.pop("system_ca"):
        options["ca_certificates"] = ""
    if ca_file:
        options["ca_certificates"] = text_files.decode(ca_file.read_bytes(), ca_file)
    if options.pop("password_stdin"):
        options["password"] = common.read_password(LONGEST_PASSWORD, is_new=False)
    return common.given(options) | {"attribute_map": {target.strip(): name for target, _, name in pairs}}


def _record(work: Work, found: Directory, people: int) -> dict[str, object]:
    setup = asdict(config_of(found))
    del setup["password"], setup["ca_certificates"]
    is_stale = directories.is_too_old(found.synced_at, work.now)
    return {
        **setup,
        "interval_minutes": found.interval_minutes,
        "key_attribute": records.key_attribute(found),
        "has_own_ca": bool(found.ca_certificates),
        "organisation": found.organisation.slug,
        "state": "new" if not found.synced_at else "stale" if is_stale else "current",
        "people": people,
        "synced_at": found.synced_at,
    }


def _of_run(run: SyncRun) -> dict[str, object]:
    names = ("id", "started_at", "started_by", "finished_at", "outcome", "found", "gone", "counts")
    return {name: getattr(run, name) for name in names} | {"cause": run.cause.get("en")}
