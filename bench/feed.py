"""Loading a feed as large as eduGAIN's while sign-ons go on, to a service that this same feed holds."""

import json
import os
import time
from concurrent.futures import ThreadPoolExecutor, wait
from itertools import chain

from bench import entities, machine, product, report
from bench.client import service_metadata

MOST_MIB = 500


def run(count):
    rows, peaks, failures = [], [], []
    with product.running() as (served, federation, client):
        for edition, title in enumerate(["First load", "Refresh with 1% changed"]):
            federation.publish(chain(entities.made_up(count - 1, edition), [service_metadata()]))
            with ThreadPoolExecutor(1) as background:
                loading = background.submit(_load, served)
                waits, failed = sign_on_until(loading, client)
                peak, cpu = loading.result()
            _check_stored(served, count, edition)
            rows.append([title, f"{peak:.0f}", f"{cpu:.1f}", len(waits), len(failed), f"{1000 * max(waits):.0f}"])
            peaks.append(peak)
            failures += failed
        megabytes = federation.feed.stat().st_size / 1e6

    heads = ["", "Loader's peak, MiB", "Loader's CPU, s", "Sign-ons meanwhile", "Failed", "Slowest, ms"]
    report.table(f"A signed feed of {count:,} entities ({megabytes:.0f} MB)", heads, rows)
    for failure in dict.fromkeys(failures):
        print(f"A sign-on failed: {failure}")
    return report.verdict(f"within {MOST_MIB} MiB, and no failed sign-on", max(peaks) <= MOST_MIB and not failures)


def _load(served):
    """Peak MiB and CPU seconds of `vho source refresh`, with whatever processes it starts."""
    others, before, peaks = machine.tree(os.getpid()), os.times(), {}
    with ThreadPoolExecutor(1) as background:
        command = background.submit(served.run, "source", "refresh")
        while wait([command], timeout=0.02).not_done:
            for process in machine.tree(os.getpid()) - others:
                peaks[process] = machine.peak_bytes(process) or peaks.get(process, 0)
        command.result()
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return sum(peaks.values()) / machine.MIB, cpu


def sign_on_until(loading, client):
    waits, failures = [], []
    while not loading.done():
        start = time.perf_counter()
        try:
            try:
                reply = client.ask()
            finally:
                waits.append(time.perf_counter() - start)
            client.check(*reply)
        except Exception as error:  # Whatever went wrong, the guest did not get in.
            failures.append(repr(error))
    return waits, failures


def _check_stored(served, count, edition):
    """A loader that stored nothing would be small and quick."""
    names = {row["entity_id"]: row["name"] for row in json.loads(served.run("service", "list", "--json"))}
    found = len(names), names.get("https://entity-0.example.org")
    if found != (count // 2 + 1, f"Example 0, edition {edition}"):
        raise RuntimeError(f"The feed was not stored whole: the number of services and the first name are {found}.")
