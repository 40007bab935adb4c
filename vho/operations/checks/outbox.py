"""The check for mail that the server has refused, which a test login cannot reveal."""

from vho.core.actors import COMMAND
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.operations.checks.findings import Findings, critical, warning
from vho.operations.mail import backlog

SHOWN_TO_WHO_ASKED = (Mail.INVITATION, Mail.VERIFICATION, Mail.ROLE_INVITATION, Mail.SPONSOR_DIGEST)
"""Not reported here: their failure is already shown to the administrator who can correct the address."""


def refusals(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        blocked = backlog.blockage(work)
        given_up = backlog.given_up_lately(work, but=SHOWN_TO_WHO_ASKED)
    if blocked and blocked.is_about_sender:
        yield critical(
            f"The mail server refuses the sender, so mail waits; {blocked.waiting} in all. It says: {blocked.words}",
            "Have its quota raised or our relaying allowed, or correct mail.sender. Then run `vho mail retry`.",
        )
    elif blocked:
        yield warning(
            f"The outbox is paused, so mail waits; {blocked.waiting} in all. The cause: {blocked.words}",
            "See `vho mail list`. Once the cause is mended, run `vho mail retry`.",
        )
    if given_up:
        yield warning(
            f"Mails given up in the last {backlog.WARN_FOR.days} days, such as reset links or notices: {given_up}.",
            "See `vho mail list`, reach those people in another way, and run `vho mail drop ID`.",
        )
