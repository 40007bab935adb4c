"""The time of `vho user import` for a file and for a tenth of it, on a terminal, while a guest keeps signing on."""

import json
import os
import pty
import subprocess
import time
from collections import defaultdict
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from statistics import median

from bench import product, report
from bench.feed import sign_on_until
from tests.support.served import VHO

MOST_TIMES = 12


def run(count):
    few, seconds, replies, failures = count // 10, defaultdict(list), defaultdict(list), defaultdict(list)
    for size in (few, count, few, count, few):
        with product.running() as (served, _, client), ThreadPoolExecutor(1) as background:
            importing = background.submit(_import, served, size)
            waits, failed = sign_on_until(importing, client)
            spent, shown = importing.result()
            _check(served, size, shown)
        seconds[size].append(spent)
        replies[size] += waits
        failures[size] += failed

    rows = [
        [f"{size:,}", report.with_spread(seconds[size]), len(waits), len(failures[size]), f"{1000 * max(waits):.0f}"]
        for size, waits in replies.items()
    ]
    heads = ["Rows", "Time, s", "Sign-ons meanwhile", "Failed", "Slowest, ms"]
    report.table("An import in which everybody has the same name", heads, rows)
    failed = failures[few] + failures[count]
    for failure in dict.fromkeys(failed):
        print(f"A sign-on failed: {failure}")
    times = median(seconds[count]) / median(seconds[few])
    target = f"ten times the rows in at most {MOST_TIMES} times the time ({times:.1f}), and no failed sign-on"
    return report.verdict(target, times <= MOST_TIMES and not failed)


def _import(served, size):
    """Returns the seconds that it took, and its terminal output."""
    file = served.home.parent / "people.csv"
    lines = (f"Minta;Anna;anna{number}@example.org\n" for number in range(size))
    file.write_text("Vezetéknév;Keresztnév;E-mail cím\n" + "".join(lines), encoding="utf-8")
    screen, terminal = pty.openpty()
    start, shown = time.perf_counter(), b""
    command = [*VHO, "user", "import", str(file), "--org", "uni"]
    with subprocess.Popen(command, env=served.environment, stdout=terminal, stderr=terminal) as process:
        os.close(terminal)
        with suppress(OSError):  # Linux reports the closing of a terminal as an error.
            while written := os.read(screen, 65536):
                shown += written
    os.close(screen)
    if process.returncode:
        raise RuntimeError(shown.decode()[-2000:])
    return time.perf_counter() - start, shown


def _check(served, size, shown):
    """Verifies that the people were stored, since an import that does nothing would be fast."""
    stored = len(json.loads(served.run("user", "list", "--json"))) - 1
    if stored != size:
        raise RuntimeError(f"The import stored {stored} people of {size}.")
    if b"100%" not in shown and f"{size}/{size}".encode() not in shown:
        raise RuntimeError(f"The import showed no progress: {shown[-500:]!r}")
