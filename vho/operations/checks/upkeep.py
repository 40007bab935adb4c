"""Checks of mail, jobs, the clock, backups, syncs, tokens and roles. The thresholds are those of deploy/alerts.yml."""

import shlex
import smtplib
import ssl
from dataclasses import replace
from datetime import timedelta

from sqlalchemy import func, select

from vho.core import clock_guard, leases, outbox
from vho.core.actors import COMMAND
from vho.core.outbox import Mail
from vho.core.runtime import Runtime
from vho.operations.backup.journal import journal_file, journal_writer
from vho.operations.checks.findings import Findings, critical, roughly, warning
from vho.operations.jobs.schedule import JOBS
from vho.operations.mail import backlog, smtp
from vho.operations.monitoring import figures
from vho.people.directories.directories import is_too_old
from vho.people.roles import queries as role_queries

LONGEST_LAG = timedelta(minutes=5)
MAIL_TIMEOUT = timedelta(seconds=5)
STUCK_MAIL = timedelta(minutes=30)
LATE_JOB = timedelta(minutes=15)
OLD_BACKUP = timedelta(days=2)
OLD_SYNC = timedelta(days=2)
TOKEN_NOTICE = timedelta(days=14)
SHOWN_TO_WHO_ASKED = (Mail.INVITATION, Mail.VERIFICATION, Mail.ROLE_INVITATION, Mail.SPONSOR_DIGEST)
"""Not reported here: their failure is already shown to the administrator who can correct the address."""


def mail(runtime: Runtime) -> Findings:
    if not outbox.is_enabled(runtime.settings):
        yield warning("There is no mail server, so nobody can reset their own password.", "Set mail.host.")
        return
    yield from _mail_server(runtime)
    with runtime.reading(COMMAND) as work:
        waiting, waited = figures.outbox(work)
    if waited > STUCK_MAIL:
        yield warning(
            f"Mail has waited for {roughly(waited)}; {waiting} in all.",
            "See that the jobs run, and read the server's answer in the log.",
        )


def _mail_server(runtime: Runtime) -> Findings:
    """Connects and logs in as the sender does, with a shorter timeout. It sends nothing."""
    chosen = runtime.settings.mail
    hasty = chosen.model_copy(update={"timeout": min(chosen.timeout, MAIL_TIMEOUT)})
    server = f"The mail server {chosen.host}:{chosen.port}"
    try:
        with smtp.connect(replace(runtime, settings=runtime.settings.model_copy(update={"mail": hasty}))) as connection:
            connection.ehlo_or_helo_if_needed()
    except smtplib.SMTPAuthenticationError as error:
        yield critical(f"{server} refused the login ({error.smtp_code}).", "Correct mail.username and mail.password.")
    except ssl.SSLCertVerificationError as error:
        yield critical(f"{server} is not trusted: {error.verify_message}.", "Correct mail.host, or set mail.ca_file.")
    except (OSError, UnicodeError) as error:
        yield critical(f"{server} cannot be used: {error}", "See that it is up, and check the settings under [mail].")


def mail_refusals(runtime: Runtime) -> Findings:
    """Mail that the server has refused, which a test login cannot reveal."""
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


def jobs(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        due = figures.jobs_due(work, [job.name for job in JOBS])
    if late := [name for name, moment in due.items() if work.now - moment > LATE_JOB]:
        yield critical(
            f"These jobs are overdue, by up to {roughly(work.now - min(due.values()))}: {', '.join(late)}.",
            "Start `vho serve`, or `vho jobs run` beside another web server.",
        )


def backups(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        last = figures.last_backup_at(work)
    fix = "Run `vho backup FILE` now, and set backup.folder for a daily one."
    if last is None:
        yield warning("There has been no backup, and lost identifiers cannot be made again.", fix)
    elif work.now - last > OLD_BACKUP:
        yield warning(f"The last backup is {roughly(work.now - last)} old.", fix)
    if runtime.settings.backup.folder is None:
        yield warning(
            "No journal is kept, so a restore cannot reserve the usernames issued since its backup (HREF 1.6.4).",
            "Set backup.folder, best to another disk.",
        )


def directories(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        held = figures.directories(work)
    for directory in held:
        slug, age = directory.organisation.slug, work.now - (directory.synced_at or directory.created_at)
        what = f"The directory {directory.name} of {slug} has had no good sync for {roughly(age)}"
        fix = f"Run `vho directory sync {shlex.quote(directory.name)} --org {slug}`, and mend what it reports."
        if directory.synced_at and is_too_old(directory.synced_at, work.now):
            yield critical(f"{what}, so its people cannot sign in (HREF 1.10).", fix)
        elif age > OLD_SYNC:
            yield warning(f"{what}.", fix)


def scim_tokens(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        ends = figures.token_ends(work)
    for token, end in ends.items():
        if end - work.now < TOKEN_NOTICE:
            yield warning(
                f"The last day of SCIM token {token.number} of {token.org} is {token.last_day}.",
                f"Give its client a new one from `vho token add NAME --org {token.org}`, then revoke this one.",
            )


def roles(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        holders = role_queries.awaiting_credentials(work)
    for account in holders:
        yield warning(f"A role of {account.username} gives no access yet.", role_queries.how_to_renew(account))


def clock(runtime: Runtime) -> Findings:
    with runtime.reading(COMMAND) as work:
        leap = clock_guard.leap(work)
        ahead = work.execute(select(func.max(leases.Lease.taken_at)).where(leases.is_ahead(work))).scalar()
    if leap:
        direction = "ahead" if leap.end > leap.start else "back"
        yield critical(
            f"The clock leapt {roughly(leap.length)} {direction} after the round of jobs "
            f"on {leap.start:%Y-%m-%d} (a wrong clock, an outage or a restore), so nothing is erased or removed.",
            "Check the clock of every node, read `vho jobs status`, then run `vho jobs resume --today YYYY-MM-DD`.",
        )
    elif ahead:
        yield warning(
            f"Jobs last ran on a clock that is {roughly(ahead - work.now)} ahead of this one.",
            "Check the clock of every node. If one has just been corrected, the next round of jobs clears this.",
        )


def journal_lag(runtime: Runtime) -> Findings:
    if not (path := journal_writer.path_of(runtime)):
        return
    kept = journal_file.read(path, runtime.secret) if path.exists() else journal_file.Journal()
    with runtime.reading(COMMAND) as work:
        since = journal_writer.waiting_since(work, kept)
    if since and work.now - since > LONGEST_LAG:
        yield warning(
            f"The journal lacks the changes of the last {roughly(work.now - since)}, so a restore would undo them.",
            "Run `vho db journal`, and mend what it reports.",
        )
