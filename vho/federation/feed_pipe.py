"""The parent's side of `feed_process`: starts it, receives its messages, and says why it ended early."""

import fcntl
import pickle
import signal
import sys
import time
from collections.abc import Generator
from contextlib import suppress
from datetime import timedelta
from subprocess import PIPE, Popen
from threading import Timer
from typing import IO, Any, cast

from vho.core.errors import Refusal
from vho.core.settings.value_types import write_duration, write_size
from vho.federation import feed_process
from vho.federation.feed_process import Task
from vho.saml.errors import BadFeed, TooLarge

_PIPE_BYTES = 2**20
"""Lets the child work on while the caller commits. By default, Linux allows no more without privileges."""


def messages(task: Task) -> Generator[Any, None, None]:
    """Ends only with a refusal, so a feed that is cut off cannot pass for a whole one."""
    # -P keeps the working directory off the import path. In its own process group, the child is spared Ctrl-C.
    command = [sys.executable, "-P", "-m", feed_process.__name__]
    with Popen(command, stdin=PIPE, stdout=PIPE, process_group=0) as child:
        stdin, stdout = cast(IO[bytes], child.stdin), cast(IO[bytes], child.stdout)
        try:
            with suppress(OSError, AttributeError):
                fcntl.fcntl(stdout, fcntl.F_SETPIPE_SZ, _PIPE_BYTES)
            with suppress(BrokenPipeError), stdin:
                pickle.dump(task, stdin)
            while not isinstance(message := _receive(child, stdout, task), Exception):
                yield message
            raise message
        finally:
            child.kill()
            child.wait()


def _receive(child: Popen[bytes], stdout: IO[bytes], task: Task) -> object:
    """The child limits its own processor time. The watchdog is for one that is stuck, as on a hung file system."""
    deadline, watchdog = time.monotonic() + task.max_seconds, Timer(task.max_seconds, child.kill)
    watchdog.start()
    try:
        return pickle.load(stdout)  # noqa: S301
    except (EOFError, pickle.UnpicklingError):
        return _cause_of_exit(child.wait(), task, is_late=time.monotonic() >= deadline)
    finally:
        watchdog.cancel()


def _cause_of_exit(status: int, task: Task, *, is_late: bool) -> Refusal:
    cap = f"{write_size(task.max_memory)} (federation.verify_memory)"
    if is_late or status == -signal.SIGPROF:
        limit = write_duration(timedelta(seconds=task.max_seconds))
        return TooLarge(f"Verifying the feed was stopped after {limit} (federation.verify_timeout).")
    if status == feed_process.OUT_OF_MEMORY:
        return TooLarge(f"Verifying the feed needs more memory than {cap}.")
    if status < 0:
        return BadFeed(
            f"The process that verifies the feed was killed by signal {-status}. "
            f"It may have run out of memory: the machine's, or its own {cap}."
        )
    return BadFeed("The process that verifies the feed ended with an error. The log has the cause.")
