"""`python -m vho.jobs.feed_process HOME SOURCE_ID HOLDER` refreshes one source, under the scheduler's lease."""

import logging
import sys
from pathlib import Path

from vho import instance
from vho.actors import JOB
from vho.federation import refreshing
from vho.federation.generations import Lease, Superseded
from vho.jobs import process
from vho.refusals import Refusal


def main(home: str, source_id: str, holder: str) -> int:
    process.prepare()
    try:
        runtime = instance.open_runtime(Path(home))
        refreshing.run(Lease(runtime, JOB, int(source_id), holder))
    except (Superseded, KeyboardInterrupt):
        return 0
    except Refusal as refusal:
        logging.getLogger("vho.jobs.feeds").error("%s", refusal)
        return 1
    return 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
