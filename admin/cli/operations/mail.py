"""`vho mail`: lists, retries and drops unsent mail."""

import click

from admin.cli import common
from vho.core.work import Work
from vho.operations.mail import backlog

mail = common.Noun(help="Mail that is held up, or was given up. Times are in UTC.")


@mail.reads("list")
def list_(work: Work) -> str:
    """List the mail that has not gone out, with the server's words."""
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
    return common.table(rows, columns, empty="No mail is held up, and none was given up.")


@mail.writes()
@click.argument("numbers", metavar="[ID]...", nargs=-1, type=int)
def retry(work: Work, numbers: tuple[int, ...]) -> str:
    """Try the waiting mail again now, or these mails, also if they were given up."""
    count = backlog.retry(work, numbers)
    return f"Mails that the jobs will now try again: {count}."


@mail.writes()
@click.argument("numbers", metavar="ID...", nargs=-1, type=int, required=True)
def drop(work: Work, numbers: tuple[int, ...]) -> str:
    """Give up mails that wait, or end the warnings about ones that were given up."""
    for number in numbers:
        backlog.drop(work, number)
    return f"Mails dropped: {len(set(numbers))}."
