"""Forks a `vho serve` for each line of its input, so that a test with many starts pays for the imports once."""

import json
import os
import signal
import sys

from admin.cli import main
from admin.cli.operations import serve  # noqa: F401


def launch():
    signal.signal(signal.SIGCHLD, signal.SIG_IGN)
    for line in sys.stdin:
        if os.fork() == 0:
            signal.signal(signal.SIGCHLD, signal.SIG_DFL)
            order = json.loads(line)
            print(os.getpid(), flush=True)
            log = os.open(order["log"], os.O_WRONLY | os.O_APPEND | os.O_CREAT)
            os.dup2(log, 1)
            os.dup2(log, 2)
            os.environ.update(order["environment"])
            main(["serve", "--workers", "1", "--bind", order["bind"]])


if __name__ == "__main__":
    launch()
