"""Whether a restore would repeat the latest withdrawals."""

from datetime import timedelta

from vho.core.actors import COMMAND
from vho.core.runtime import Runtime
from vho.operations.backup.journal import journal, journal_file
from vho.operations.checks.findings import Findings, roughly, warning

LONGEST_LAG = timedelta(minutes=5)


def lag(runtime: Runtime) -> Findings:
    if not (path := journal.path_of(runtime)):
        return
    kept = journal_file.read(path, runtime.secret) if path.exists() else journal_file.Journal()
    with runtime.reading(COMMAND) as work:
        since = journal.waiting_since(work, kept)
    if since and work.now - since > LONGEST_LAG:
        yield warning(
            f"The journal lacks the changes of the last {roughly(work.now - since)}, so a restore would undo them.",
            "Run `vho db journal`, and mend what it reports.",
        )
