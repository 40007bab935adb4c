"""`vho user`: people and their accounts."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import click

from admin.cli import common, consequences
from admin.cli.provisioning import imports
from admin.cli.provisioning.people_export import export
from vho.attributes import catalogue
from vho.core.actors import COMMAND
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations, links
from vho.people.activation.links import IssuedLink, Purpose
from vho.people.authentication import directory_status
from vho.people.credentials import credentials, passwords
from vho.people.lifecycle import duplicates, lifecycle
from vho.people.lifecycle.details import Details, details_of
from vho.people.listing import listing, near_matches
from vho.people.mfa import inventory
from vho.people.organisations import organisations

MOST_NEAR = 50

detail_options = common.options(
    click.option("--given-name", metavar="G"),
    click.option("--surname", metavar="S", help="One of the two names is enough."),
    click.option("--display-name", metavar="NAME", help="By default both names, in the order of the language."),
    click.option("--language", metavar="TAG", help="Such as hu or en."),
    click.option("--mail", metavar="ADDRESS"),
    click.option("--mail-verified/--mail-unverified", default=None, help="Only a verified address is released."),
    click.option("--affiliation", "affiliations", multiple=True, metavar="A", help="By default affiliate."),
    click.option("--starts", metavar="YYYY-MM-DD", help="The first day on which the account works."),
    click.option("--expires", metavar="YYYY-MM-DD", help="The last. By default the organisation's usual lifetime."),
    click.option("--vouched-by", metavar="WHO", help="Who knows this person and answers for their details."),
    click.option("--attribute", "attributes", multiple=True, metavar="NAME=VALUE", help="Any other attribute."),
)

user = common.Noun(help="People and their accounts.", commands=[imports.import_people, export, imports.example])


@user.command()
@click.argument("username", default="")
@click.option("--org", required=True, metavar="SLUG")
@detail_options
@click.option("--password-stdin", is_flag=True, help="Read a password from standard input.")
@click.option("--invite", is_flag=True, help="Mail the activation link instead of printing it.")
def add(username: str, org: str, password_stdin: bool, invite: bool, **options: Any) -> None:
    """Register a person. With a password the account is active at once; without, its activation link is printed.

    Without USERNAME, one is made from the names.
    """
    if invite and password_stdin:
        raise click.UsageError("An account with a password needs no invitation. Leave out one of the two options.")
    details = _changed(Details(), options)
    personal = (username, details.given_name, details.surname, details.mail)
    typed = common.read_password(passwords.LONGEST, is_new=True) if password_stdin else None
    password = None if typed is None else passwords.accept(common.runtime().settings, typed, personal)
    with common.writing() as work:
        organisation = organisations.find(work, org)
        alike = duplicates.likely(work, organisation, details)
        account, link = lifecycle.register(work, organisation, username, details), None
        if password:
            credentials.set_password(work, account, password)
        elif invite:
            links.send(work, account)
        else:
            link = links.issue(work, account)
    for other in alike:
        advice = " If they have come back, extend that account instead." if other.expires_on < work.today else ""
        click.echo(f"Warning: {other.username} has the same name or address.{advice}", err=True)
    click.echo(f"Registered {account.principal_name}, until {account.expires_on}.")
    if invite:
        click.echo(f"An invitation is on its way to {account.mail}.")
    if link:
        click.echo(_describe_link(work, link))


@user.writes("set")
@click.argument("username")
@detail_options
def set_details(work: Work, username: str, **options: Any) -> str:
    """Change a person's details. An empty value clears one."""
    account = accounts.find(work, username)
    lifecycle.edit(work, account, _changed(details_of(account), options))
    return f"Saved {account.username}."


@user.reads("list")
@click.option("--org", metavar="SLUG")
@click.option("--status", type=click.Choice([status.value for status in Status]))
@click.option("--search", default="", metavar="WORDS", help="In names, username, address and student code.")
@click.option("--near", is_flag=True, help="If nobody matches, give the near matches with --json too.")
def list_people(work: Work, org: str | None, status: str | None, search: str, near: bool) -> str:
    """List people, by surname. If nobody matches the search, the table shows near matches."""
    organisation = None if org is None else organisations.find(work, org)
    query = listing.PeopleQuery(words=search, organisation=organisation, status=Status(status) if status else None)
    rows = [_summary(work, account) for account in listing.people(work, query)]
    # A script must not act on a guess, and only --json is meant for scripts.
    if not rows and (near or not common.wants_json()):
        guessed = near_matches.find(work, query, limit=MOST_NEAR)
        rows = [_summary(work, one) | {"near": True} for one in guessed if status in (None, one.status(work.today))]
        if rows:
            click.echo("Nobody matches exactly. These are near matches.", err=True)
    return common.table(rows, empty="Nobody.")


@user.reads()
@click.argument("username")
def show(work: Work, username: str) -> str:
    """Show everything that is held about a person."""
    account = accounts.find(work, username)
    invitation = invitations.of(work, account)
    erasure = min(filter(None, (lifecycle.erasure_day(work, account), invitation.purge_on)), default=None)
    own = (
        "principal_name",
        "language",
        "mail_verified_by",
        "affiliations",
        "attributes",
        "registered_at",
        "registered_by",
        "vouched_by",
        "activated_at",
        "terms_version",
        "has_factor",
    )
    record = _summary(work, account) | {"starts": account.starts_on, "display_name": account.name}
    record |= {"invitation": invitation.state.value, "erased_on": erasure}
    return common.record(record | {name: getattr(account, name) for name in own})


@user.command()
@click.argument("username")
def suspend(username: str) -> None:
    """Stop a person from signing in, and end their sessions."""
    further = consequences.run(lambda work: lifecycle.suspend(work, accounts.find(work, username)))
    consequences.report(f"Suspended {username}.", *further)


@user.command()
@click.argument("username")
def resume(username: str) -> None:
    """Lift a suspension."""
    with common.opened() as runtime:
        account = directory_status.resume(runtime, COMMAND, username)
    with common.reading() as work:
        click.echo(f"{account.username} is {account.status(work.today)}.")


@user.writes()
@click.argument("username")
def reset(work: Work, username: str) -> str:
    """Print a link for a new password, or for activation if the person has not activated. It voids the last one."""
    return _describe_link(work, links.issue(work, accounts.find(work, username)))


@user.writes("invite")
@click.argument("username")
def mail_link(work: Work, username: str) -> str:
    """Mail the invitation, or a link for a new password if the person has activated. It voids the last one."""
    links.send(work, account := accounts.find(work, username))
    what = "A link for a new password" if account.activated_at else "An invitation"
    return f"{what} is on its way to {account.mail}."


@user.writes()
@click.argument("username")
def withdraw(work: Work, username: str) -> str:
    """Void a person's invitation, link or letter."""
    links.withdraw(work, account := accounts.find(work, username))
    return f"Withdrew the invitation of {account.username}."


@user.command()
@click.argument("username")
def end(username: str) -> None:
    """End an account now. Until it is erased, `extend` brings it back with the same identity."""
    further = consequences.run(lambda work: lifecycle.end(work, accounts.find(work, username)))
    with common.reading() as work:
        day = lifecycle.erasure_day(work, account := accounts.find(work, username))
    erasure = f"It is erased on {day} at the latest." if day else "It holds a role, so it is not erased."
    consequences.report(f"Ended {account.username}. {erasure}", *further)


@user.writes()
@click.argument("username")
@click.option("--expires", required=True, metavar="YYYY-MM-DD")
def extend(work: Work, username: str, expires: str) -> str:
    """Set a new end date."""
    account = lifecycle.extend(work, old := accounts.find(work, username), expires)
    told = f"{account.username} is {account.status(work.today)}, until {account.expires_on}."
    return f"{told} That is earlier than before ({old.expires_on})." if account.expires_on < old.expires_on else told


@user.command()
@click.argument("username")
@click.option("--yes", is_flag=True, help="Confirms it.")
def delete(username: str, yes: bool) -> None:
    """Erase a person at once. Their username and identifiers are never issued again."""
    if not yes:
        raise click.UsageError(
            "Erasing cannot be undone, and the person loses their account at every service. Add --yes."
        )
    further = consequences.run(lambda work: lifecycle.erase(work, accounts.find(work, username)))
    consequences.report(f"Erased {username}.", *further)


@user.reads()
@click.argument("username")
def factors(work: Work, username: str) -> str:
    """List a person's authenticator apps and passkeys."""
    held = inventory.of(work, accounts.find(work, username))
    rows = [
        {"kind": f.kind.value, "name": f.name, "added_at": f.added_at, "used_at": f.used_at, "disabled": f.is_disabled}
        for f in held.factors
    ]
    table = common.table(rows, empty="No second factor.")
    return f"{table}\nRecovery codes left: {held.recovery_codes}" if rows and not common.wants_json() else table


@user.writes("clear-factors")
@click.argument("username")
@click.option("--checked", required=True, metavar="HOW", help="How you made sure who is asking. For the audit log.")
def clear_factors(work: Work, username: str, checked: str) -> str:
    """Remove every second factor of a person who has lost theirs, and end their sessions."""
    inventory.clear(work, account := accounts.find(work, username), checked)
    return f"Cleared the second factors of {account.username}, who can now sign in with the password and add one."


def _changed(details: Details, options: Mapping[str, Any]) -> Details:
    chosen = common.given(options)
    chosen["attributes"] = {**details.attributes, **_by_name(options["attributes"])}
    return replace(details, **chosen)


def _by_name(pairs: Sequence[str]) -> dict[str, list[str]]:
    values: dict[str, list[str]] = {}
    for name, equals, value in (pair.partition("=") for pair in pairs):
        if not equals:
            raise click.BadParameter("write NAME=VALUE.", param_hint="--attribute")
        definition = catalogue.find(name.strip())
        values.setdefault(definition.name if definition else name, []).append(value)
    return values


def _describe_link(work: Work, link: IssuedLink) -> str:
    purpose = "activates the account" if link.purpose is Purpose.ACTIVATE else "sets a new password"
    until = link.expires_at.astimezone(work.settings.zone)
    return f"This link {purpose}. It works once, until {until:%Y-%m-%d %H:%M}:\n{link.url}"


def _summary(work: Work, account: Account) -> dict[str, object]:
    return {
        "username": account.username,
        "given_name": account.given_name,
        "surname": account.surname,
        "mail": account.mail,
        "org": account.organisation_slug,
        "status": account.status(work.today).value,
        "expires": account.expires_on,
    }
