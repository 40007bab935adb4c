"""`vho mail`: lists, retries and drops unsent mail."""

import click

from admin.cli import common
from vho.operations.mail import backlog

mail = click.Group(help="Mail that is held up, or was given up. Times are in UTC.")


@mail.command("list")
@common.json_option
def list_(as_json: bool) -> None:
    """List the mail that has not gone out, with the server's words."""
    with common.reading() as work:
        rows = [
            {
                "id": one.number,
                "state": "waiting" if one.next_attempt_at else "given up",
                "kind": one.kind,
                "to": one.recipient,
                "username": one.username,
                "queued_at": one.queued_at.replace(microsecond=0),
                "next_attempt_at": one.next_attempt_at and one.next_attempt_at.replace(microsecond=0),
                "fault": one.fault,
                "failure": one.failure,
            }
            for one in backlog.unsent(work)
        ]
    columns = ["id", "state", "kind", "to", "fault", "failure"]
    common.print_table(rows, columns, as_json=as_json, empty="No mail is held up, and none was given up.")


@mail.command()
@click.argument("numbers", metavar="[ID]...", nargs=-1, type=int)
def retry(numbers: tuple[int, ...]) -> None:
    """Try the waiting mail again now, or these mails, also if they were given up."""
    with common.writing() as work:
        count = backlog.retry(work, numbers)
    click.echo(f"Mails that the jobs will now try again: {count}.")


@mail.command()
@click.argument("numbers", metavar="ID...", nargs=-1, type=int, required=True)
def drop(numbers: tuple[int, ...]) -> None:
    """Give up mails that wait, or end the warnings about ones that were given up."""
    with common.writing() as work:
        for number in numbers:
            backlog.drop(work, number)
    click.echo(f"Mails dropped: {len(set(numbers))}.")
