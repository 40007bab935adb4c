"""Loads a feed as large as eduGAIN's while sign-ons go on, and compares that with other loaders."""

import json
import os
import sqlite3
import tempfile
import time
from concurrent.futures import ThreadPoolExecutor, wait
from contextlib import closing
from itertools import chain
from pathlib import Path
from statistics import median
from typing import NamedTuple

import pytest

from bench import entities, machine, product, report
from bench.client import SERVICE, service_metadata
from bench.feed_peers import LOADERS
from tests.support.peers.federation import Federation

TIMES_AS_FAST = 4
MOST_MIB = 500


class Cost(NamedTuple):
    seconds: float
    cpu_seconds: float
    peak_mib: float


def run(count, rounds):
    with product.running() as (served, federation, client):
        _check_that_peers_verify()
        met = [_beside_sign_ons(served, federation, client, count), _beside_peers(served, federation, count, rounds)]
        _forge(federation)
        with pytest.raises(AssertionError, match="the content was changed"):
            served.run("source", "refresh")
    return all(met)


def _beside_sign_ons(served, federation, client, count):
    rows, peaks, failures = [], [], []
    for edition, title in enumerate(["First load", "Refresh with 1% changed"]):
        federation.publish(chain(entities.made_up(count - 1, edition), [service_metadata()]))
        before = _stored_rows(served)
        with ThreadPoolExecutor(1) as background:
            loading = background.submit(_measured, served.run, "source", "refresh")
            waits, failed = sign_on_until(loading, client)
            _, cost = loading.result()
        _check_stored(served, count, edition)
        written = sorted(entity_id for _, entity_id, *_ in _stored_rows(served) - before)
        peaks.append(cost.peak_mib)
        failures += failed
        loader = [f"{cost.seconds:.1f}", f"{cost.peak_mib:.0f}", len(written)]
        rows.append([title, *loader, len(waits), len(failed), f"{1000 * max(waits):.0f}"])

    heads = ["", "Time, s", "Loader's peak, MiB", "Rows written", "Sign-ons meanwhile", "Failed", "Slowest, ms"]
    report.table(f"A signed feed of {count:,} entities ({federation.feed.stat().st_size / 1e6:.0f} MB)", heads, rows)
    for failure in dict.fromkeys(failures):
        print(f"A sign-on failed: {failure}")
    changed = sorted(map(entities.entity_id, range(0, count - 1, entities.ONE_RENAMED_IN)))
    return report.verdict(
        f"only the {len(changed)} changed entities are written, within {MOST_MIB} MiB, and no failed sign-on",
        written == changed and max(peaks) <= MOST_MIB and not failures,
    )


def _beside_peers(served, federation, count, rounds):
    costs = {name: [] for name in ["VHO", *LOADERS]}
    for number in range(rounds):
        for name in list(costs)[:: -1 if number % 2 else 1]:
            cost = _their_load(name, federation, count) if name in LOADERS else _our_load(served, federation, count)
            costs[name].append(cost)

    rows = [[name, *map(report.with_spread, zip(*each, strict=True))] for name, each in costs.items()]
    title = f"Verifying and loading that feed, from the start of the command (rounds: {rounds})"
    report.table(title, ["", "Time, s", "CPU, s", "Peak, MiB"], rows)
    ours, *theirs = (Cost(*map(median, zip(*each, strict=True))) for each in costs.values())
    times = min(cost.seconds for cost in theirs) / ours.seconds
    is_small = ours.peak_mib <= MOST_MIB and ours.peak_mib < min(cost.peak_mib for cost in theirs)
    met = [
        report.verdict(f"{TIMES_AS_FAST} times as fast as the best peer (it is {times:.2f})", times >= TIMES_AS_FAST),
        report.verdict(f"at most {MOST_MIB} MiB, and under each peer", is_small),
    ]
    return all(met)


def _our_load(served, federation, count):
    served.run("source", "remove", "federation")
    _, cost = _measured(federation.join, served)
    _check_stored(served, count, edition=1)
    return cost


def _their_load(name, federation, count):
    with tempfile.TemporaryDirectory(dir=federation.feed.parent) as folder:
        is_loaded, cost = _measured(LOADERS[name], Path(folder), federation, _entity_ids(count))
        if not is_loaded():
            raise RuntimeError(f"{name} did not load the feed.")
    return cost


def _entity_ids(count):
    return [*map(entities.entity_id, range(count - 1)), SERVICE]


def _forge(federation):
    federation.feed.write_bytes(federation.feed.read_bytes().replace(b"Example 1", b"Changed 1", 1))


def _check_that_peers_verify():
    """Checks that the other loaders verify the signature, since skipping that would be fast."""
    with tempfile.TemporaryDirectory() as folder:
        federation = Federation(Path(folder))
        federation.publish(chain(entities.made_up(2), [service_metadata()]))
        _forge(federation)
        for name, load in LOADERS.items():
            is_loaded = load(Path(tempfile.mkdtemp(dir=folder)), federation, _entity_ids(3))
            if is_loaded():
                raise RuntimeError(f"{name} loaded a feed that was changed after signing.")


def _measured(load, *arguments):
    """What `load` returns, and the cost of the processes that it starts. Peaks add up only while they run together."""
    others, before, peak = machine.tree(os.getpid()), os.times(), 0
    with ThreadPoolExecutor(1) as background:
        command = background.submit(load, *arguments)
        while wait([command], timeout=0.02).not_done:
            peak = max(peak, machine.joint_peak_bytes(machine.tree(os.getpid()) - others))
    after = os.times()
    cpu = after.children_user + after.children_system - before.children_user - before.children_system
    return command.result(), Cost(after.elapsed - before.elapsed, cpu, peak / machine.MIB)


def _stored_rows(served):
    """A row that is written again differs in `added_in`, even if its content is the same."""
    with closing(sqlite3.connect(f"file:{served.home}/vho.db?mode=ro", uri=True)) as database:
        return set(database.execute("SELECT id, entity_id, added_in, digest FROM entities"))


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
    """Verifies that the entities were stored, since storing nothing would be fast and small."""
    if sorted(entity_id for _, entity_id, *_ in _stored_rows(served)) != sorted(_entity_ids(count)):
        raise RuntimeError("The stored entities are not those of the feed.")
    names = {row["entity_id"]: row["name"] for row in json.loads(served.run("service", "list", "--json"))}
    found = len(names), names.get(entities.entity_id(0))
    if found != (count // 2 + 1, f"Example 0, edition {edition}"):
        raise RuntimeError(f"The feed was not stored whole: the number of services and the first name are {found}.")
