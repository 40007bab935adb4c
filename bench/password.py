"""Server CPU for a whole password sign-in, compared with the password hash alone."""

import time
from statistics import median

from argon2 import PasswordHasher

from bench import machine, product, report
from bench.client import PASSWORD, Client
from tests.support.visitor import Visitor
from vho.core.settings import loading

WHOLE, HASH = "A whole sign-in", "One argon2id verification"
MOST = 1.3


def run(rounds, sign_ins):
    with product.running() as (served, _, _):
        metadata, chosen = Visitor().get(served.entity_id).response.content, loading.load(served.home).passwords
        hasher = PasswordHasher(time_cost=chosen.passes, memory_cost=chosen.memory_kib, parallelism=1)
        sides = {
            WHOLE: lambda: _sign_in_milliseconds(metadata, served.pid, sign_ins),
            HASH: lambda: _hash_milliseconds(hasher, sign_ins),
        }
        costs = {name: [] for name in sides}
        for number in range(1 + rounds):
            for name in sorted(sides, reverse=number % 2):
                costs[name].append(sides[name]())

    costs = {name: after_warm_up for name, (_, *after_warm_up) in costs.items()}
    ratios = [whole / alone for whole, alone in zip(costs[WHOLE], costs[HASH], strict=True)]
    report.table(
        f"A password sign-in ({rounds} rounds of {sign_ins}; {chosen.memory_kib} KiB, {chosen.passes} passes)",
        ["Server CPU", "Median (lowest to highest round)"],
        [
            *([f"{name}, ms", report.with_spread(values)] for name, values in costs.items()),
            ["Sign-in / verification", report.with_spread(ratios)],
        ],
    )
    return report.verdict(f"at most {MOST} times one verification", median(ratios) <= MOST)


def _sign_in_milliseconds(metadata, pid, count):
    """Each in a new browser, by a guest who has accepted the terms and consented before."""
    before = machine.cpu_seconds(pid)
    for _ in range(count):
        Client(metadata).sign_in()
    return 1000 * (machine.cpu_seconds(pid) - before) / count


def _hash_milliseconds(hasher, count):
    stored = hasher.hash(PASSWORD)
    before = time.process_time()
    for _ in range(count):
        hasher.verify(stored, PASSWORD)
    return 1000 * (time.process_time() - before) / count
