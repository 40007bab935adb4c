"""`python -m vho.operations.jobs.feed_process HOME SOURCE_ID HOLDER` refreshes one source, under a lease."""

import logging
import sys
from pathlib import Path

from vho.core.actors import JOB
from vho.core.errors import Refusal
from vho.federation import refresh
from vho.federation.generations import Lease, Superseded
from vho.operations import instance
from vho.operations.jobs import process


def main(home: str, source_id: str, holder: str) -> int:
    process.prepare()
    try:
        runtime = instance.open_runtime(Path(home))
        refresh.run(Lease(runtime, JOB, int(source_id), holder))
    except (Superseded, KeyboardInterrupt):
        return 0
    except Refusal as refusal:
        logging.getLogger("vho.jobs.feeds").error("%s", refusal)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
