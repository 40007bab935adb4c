"""The child process that parses and verifies one feed under a memory cap.

libxmlsec needs the whole tree before it can tell a forgery, so anybody who can answer the download decides how much
memory and time that takes. A pickled `Task` comes in on stdin. Pickles go out on stdout: the `Feed` once it is
verified, its entities in lists, and an empty list at the end. A refusal takes the place of any of them.
"""

import copyreg
import os
import pickle
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from datetime import datetime
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from vho.saml.errors import SamlRefusal
from vho.saml.metadata.feeds import Trust, open_feed, parse_metadata
from vho.saml.rules import Rules
from vho.saml.security.credentials import read_certificate

OUT_OF_MEMORY = 3
"""The exit status."""
HEADROOM = 128 * 2**20
"""More than one allocation by libxml2, which limits a text or an attribute to 10 MB."""
_BATCH = 20

copyreg.pickle(x509.Certificate, lambda certificate: (read_certificate, (certificate.public_bytes(Encoding.PEM),)))


class Task(NamedTuple):
    file: Path
    trust: Trust
    now: datetime
    rules: Rules
    max_memory: int
    max_seconds: int


def main() -> None:
    task: Task = pickle.load(sys.stdin.buffer)  # noqa: S301
    # Processor time, so that waiting for the parent's database does not count. SIGPROF ends the process.
    signal.setitimer(signal.ITIMER_PROF, task.max_seconds)
    signal.signal(signal.SIGPIPE, signal.SIG_DFL)  # If the parent has gone, there is nobody to tell.
    try:
        with _memory_cap(task.max_memory):
            root = parse_metadata(task.file, task.rules, isolated=True)
            feed, entities = open_feed(root, task.trust, now=task.now, rules=task.rules, isolated=True)
        sent = _send(feed)
        with _memory_cap(task.max_memory):
            while batch := list(islice(entities, _BATCH)):
                sent += _send(batch)
                if sent > task.max_memory // 2:  # Inheritance can make a small feed's entities huge.
                    raise MemoryError
        _send([])
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    except (SamlRefusal, OSError) as error:
        _send(error)
    os._exit(0)  # Freeing the tree would take half as long as parsing it.


def _send(message: object) -> int:
    size = sys.stdout.buffer.write(pickle.dumps(message))
    sys.stdout.flush()
    return size


@contextmanager
def _memory_cap(cap: int) -> Iterator[None]:
    if sys.platform != "linux":
        yield
        return
    inherited, _ = resource.getrlimit(resource.RLIMIT_AS)
    if inherited != resource.RLIM_INFINITY:
        cap = min(cap, inherited)
    resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
    with suppress(OSError):
        # If the machine has less memory than the cap, the OOM killer must pick this process and not a worker.
        Path("/proc/self/oom_score_adj").write_text("1000")
    try:
        yield
    finally:
        # C libraries may report a failed allocation as some other error, or not at all. So near the cap, neither a
        # refusal nor a success is trusted.
        peak_kib = int(Path("/proc/self/status").read_bytes().partition(b"VmPeak:")[2].split()[0])
        if peak_kib * 1024 > cap - HEADROOM:
            raise MemoryError


if __name__ == "__main__":
    main()
