"""The child process that parses and verifies one feed under a memory cap.

libxmlsec needs the whole tree before it can tell a forgery, so anybody who can answer the download decides how much
memory and time that takes. A pickled `Task` comes in on stdin, and a pickled `Feed` or refusal goes out on stdout.
"""

import copyreg
import os
import pickle
import resource
import signal
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext, suppress
from datetime import datetime
from io import BytesIO
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives.serialization import Encoding

from vho.saml.errors import SamlRefusal
from vho.saml.metadata.entities import Entity
from vho.saml.metadata.feeds import Feed, Trust, open_feed, parse_metadata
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
    spool: Path
    """Gets the entities, in pickled batches, so that they do not pile up in memory."""
    trust: Trust
    now: datetime
    rules: Rules
    max_memory: int
    max_seconds: int


def main() -> None:
    task: Task = pickle.load(sys.stdin.buffer)  # noqa: S301
    signal.alarm(2 * task.max_seconds)  # The parent enforces the timeout, unless it has been killed.
    outcome: Feed | Exception
    try:
        with _memory_cap(task.max_memory) if sys.platform == "linux" else nullcontext():
            try:
                root = parse_metadata(task.file, task.rules)
                outcome, entities = open_feed(root, task.trust, now=task.now, rules=task.rules, isolated=True)
                _spool(entities, task)
            except (SamlRefusal, OSError) as error:
                outcome = error
            pickle.dump(outcome, sys.stdout.buffer)
    except MemoryError:
        os._exit(OUT_OF_MEMORY)
    sys.stdout.flush()
    os._exit(0)  # Freeing the tree would take half as long as parsing it.


def _spool(entities: Iterator[Entity], task: Task) -> None:
    with task.spool.open("wb") as spool:
        while batch := list(islice(entities, _BATCH)):
            pickle.dump(batch, spool)
            if spool.tell() > task.max_memory // 2:  # The parent has to hold it.
                raise MemoryError


def read_spool(spooled: bytes) -> Iterator[Entity]:
    """Runs in the parent. A few at a time: all at once would leave the scheduler's heap 100 MiB larger."""
    spool = BytesIO(spooled)
    while spool.tell() < len(spooled):
        yield from pickle.load(spool)  # noqa: S301


@contextmanager
def _memory_cap(cap: int) -> Iterator[None]:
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
