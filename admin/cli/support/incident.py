"""`vho incident`: tracing a reported identifier, and holding or releasing an account."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

import click

from admin.cli import common
from vho.core.actors import COMMAND
from vho.core.errors import NotFound
from vho.core.i18n import in_language
from vho.people.accounts import accounts
from vho.support.incidents import cases, holds, tracing

incident = click.Group(help="Find the person behind a security report, and hold their account. Times are in UTC.")


@incident.command()
@click.argument("identifier")
@common.json_option
def find(identifier: str, as_json: bool) -> None:
    """Find whose identifier, NameID or assertion ID this is. The look-up is recorded."""
    with common.opened() as runtime:
        matches = tracing.look_up(runtime, COMMAND, identifier)
    if not matches:
        days = runtime.settings.accounts.audit_days
        raise NotFound(
            "Nobody matches. Check that the value is whole. Transient NameIDs, assertion IDs and erased people "
            f"can be traced for {days} days."
        )
    found = [_record(case, **_how_found(match, as_json=as_json)) for match, case in matches]
    if as_json:
        common.print_json(found)
        return
    for number, case in enumerate(found):
        click.echo("\n" if number else "", nl=False)
        _print(case, as_json=False)


@incident.command()
@click.argument("username")
@common.json_option
def show(username: str, as_json: bool) -> None:
    """Show whom to contact about a person, and the services that they used. The look-up is recorded."""
    with common.opened() as runtime:
        case = tracing.open_case(runtime, COMMAND, username)
    _print(_record(case), as_json=as_json)


@incident.command()
@click.argument("username")
@common.json_option
def hold(username: str, as_json: bool) -> None:
    """Suspend a person, end their sessions, hold back their erasure, and list the services to warn."""
    with common.opened() as runtime:
        holds.hold(runtime, COMMAND, username)
        case = tracing.open_case(runtime, COMMAND, username)
    _print(_record(case), as_json=as_json)


@incident.command()
@click.argument("username")
def release(username: str) -> None:
    """Release a hold. The account stays suspended, and can be resumed or erased again."""
    with common.writing() as work:
        holds.release(work, account := accounts.find(work, username))
    if account.held_at:
        click.echo(f"Released {account.username}. The account is suspended until `vho user resume`.")
    else:
        click.echo(f"{account.username} is not held.")


@incident.command("list")
@common.json_option
def list_(as_json: bool) -> None:
    """List the accounts that are held."""
    with common.reading() as work:
        rows = [
            {"username": one.username, "org": one.organisation_slug, "held_since": _to_the_second(one.held_at)}
            for one in cases.held(work)
        ]
    common.print_table(rows, ["username", "org", "held_since"], as_json=as_json, empty="No account is held.")


def _how_found(match: tracing.Match, *, as_json: bool) -> dict[str, object]:
    at = _to_the_second(match.at)
    if as_json:
        return {"found_by": asdict(match) | {"at": at}}
    lines = {"found_by": match.clue, "given_to": match.service, "given_at": at, "client_address": match.address}
    return {name: value for name, value in lines.items() if value}


def _record(case: cases.Case, **more: object) -> dict[str, Any]:
    account, organisation = case.account, case.organisation
    return {
        "username": case.username,
        **more,
        "name": account and account.name,
        "mail": account and account.mail,
        "status": case.status or "erased",
        "held_since": _to_the_second(account.held_at if account else None),
        "vouched_by": account and account.vouched_by,
        "org": organisation and organisation.slug,
        "help_mail": organisation and organisation.help_mail,
        "managers": [manager.mail for manager in case.managers],
        "services": [
            {
                "entity_id": use.service,
                "name": in_language(use.names, "en"),
                "assertions": use.assertions,
                "first_used": _to_the_second(use.first_at),
                "last_used": _to_the_second(use.last_at),
                "logged_out": use.has_logged_out,
                "security_contacts": use.security_contacts,
            }
            for use in case.uses
        ],
    }


def _print(case: dict[str, Any], *, as_json: bool) -> None:
    if as_json:
        common.print_json(case)
        return
    common.print_record({key: value for key, value in case.items() if key != "services"}, as_json=False)
    click.echo()
    columns = ["entity_id", "assertions", "last_used", "logged_out", "security_contacts"]
    common.print_table(case["services"], columns, as_json=False, empty="No use of a service is on record.")


def _to_the_second(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(microsecond=0)
