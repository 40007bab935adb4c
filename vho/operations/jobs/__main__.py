"""The scheduler's process: `python -P -m vho.operations.jobs HOME`.

It exits when its standard input closes, so it cannot outlive the server that started it.
"""

import logging
import os
import signal
import sys
import threading
from pathlib import Path

from vho.core import logs
from vho.core.errors import Refusal
from vho.operations import instance
from vho.operations.jobs.scheduler import run_until_stopped


def _stop_at_end_of_input(main_thread: int) -> None:
    while os.read(sys.stdin.fileno(), 4096):
        pass
    signal.pthread_kill(main_thread, signal.SIGTERM)


if __name__ == "__main__":
    logs.start()
    try:
        runtime = instance.open_runtime(Path(sys.argv[1]))
    except Refusal as refusal:
        logging.getLogger("vho.jobs").error("%s", refusal)
        sys.exit(1)
    watcher = threading.Thread(target=_stop_at_end_of_input, args=[threading.get_ident()], daemon=True)
    run_until_stopped(runtime, when_ready=watcher.start)
