"""`vho incident`: tracing a reported identifier, and holding or releasing an account."""

from dataclasses import asdict
from datetime import datetime
from typing import Any

import click

from admin.cli import common, consequences
from vho.core.actors import COMMAND
from vho.core.errors import NotFound
from vho.core.i18n import in_language
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.support.incidents import cases, holds, tracing

incident = common.Noun(help="Find the person behind a security report, and hold their account. Times are in UTC.")


@incident.command()
@click.argument("identifier")
@common.json_option
def find(identifier: str) -> None:
    """Find whose identifier, NameID or assertion ID this is. The look-up is recorded."""
    with common.opened() as runtime:
        matches = tracing.look_up(runtime, COMMAND, identifier)
    if not matches:
        days = runtime.settings.accounts.audit_days
        raise NotFound(
            "Nobody matches. Check that the value is whole. Transient NameIDs, assertion IDs and erased people "
            f"can be traced for {days} days."
        )
    found = [_record(case, **_how_found(match)) for match, case in matches]
    click.echo(common.to_json(found) if common.wants_json() else "\n\n".join(map(_describe, found)))


@incident.command()
@click.argument("username")
@common.json_option
def show(username: str) -> None:
    """Show whom to contact about a person, and the services that they used. The look-up is recorded."""
    with common.opened() as runtime:
        case = tracing.open_case(runtime, COMMAND, username)
    click.echo(_describe(_record(case)))


@incident.command()
@click.argument("username")
@common.json_option
def hold(username: str) -> None:
    """Suspend a person, end their sessions, hold back their erasure, and list the services to warn."""
    further = consequences.run(lambda work: holds.place(work, accounts.find(work, username)), dry_run=True)
    with common.opened() as runtime:
        holds.hold(runtime, COMMAND, username)
        case = tracing.open_case(runtime, COMMAND, username)
    click.echo(_describe(_record(case)))
    for line in further:
        click.echo(line, err=True)


@incident.writes()
@click.argument("username")
def release(work: Work, username: str) -> str:
    """Release a hold. The account stays suspended, and can be resumed or erased again."""
    holds.release(work, account := accounts.find(work, username))
    if not account.held_at:
        return f"{account.username} is not held."
    released, day = (
        f"Released {account.username}. The account is suspended until `vho user resume`.",
        holds.erasure_day(work, account),
    )
    is_overdue = day is not None and day <= work.today
    return f"{released}\nIts time for erasure has passed: extend it now to keep it." if is_overdue else released


@incident.reads("list")
def list_(work: Work) -> str:
    """List the accounts that are held."""
    rows = [
        {"username": one.username, "org": one.organisation_slug, "held_since": _to_the_second(one.held_at)}
        for one in cases.held(work)
    ]
    return common.table(rows, empty="No account is held.")


def _how_found(match: tracing.Match) -> dict[str, object]:
    at = _to_the_second(match.at)
    if common.wants_json():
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


def _describe(case: dict[str, Any]) -> str:
    if common.wants_json():
        return common.to_json(case)
    person = common.record({key: value for key, value in case.items() if key != "services"})
    columns = ["entity_id", "assertions", "last_used", "logged_out", "security_contacts"]
    services = common.table(case["services"], columns, empty="No use of a service is on record.")
    return f"{person}\n\n{services}"


def _to_the_second(moment: datetime | None) -> datetime | None:
    return moment and moment.replace(microsecond=0)
