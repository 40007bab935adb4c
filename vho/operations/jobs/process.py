"""What the scheduler and its child processes share."""

import signal

from vho.core import logs


def prepare() -> None:
    """SIGTERM unwinds like Ctrl-C, so that a child is ended, leases are handed back and temporary files go."""
    logs.start()
    signal.signal(signal.SIGTERM, _stop)
    signal.signal(signal.SIGINT, _stop)


def _stop(_number: int, _frame: object) -> None:
    # A second signal, as when a whole process group is told to stop, must not cut the unwinding short.
    signal.signal(signal.SIGTERM, signal.SIG_IGN)
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    raise KeyboardInterrupt
