"""`make bench`: runs the benchmarks, prints Markdown, and exits with 1 if a target is missed."""

import argparse
import sys

from bench import feed, imports, machine, memory, password, scale, sign_on, start, throughput

BENCHMARKS = {
    "sign-on": lambda counts: sign_on.run(counts.rounds, counts.sign_ons),
    "throughput": lambda counts: throughput.run(counts.rounds, 2 * counts.sign_ons),
    "password": lambda counts: password.run(counts.rounds, max(1, counts.sign_ons // 8)),
    "feed": lambda counts: feed.run(counts.entities, counts.feed_rounds),
    "memory": lambda counts: memory.run(counts.entities, counts.memory_sign_ons),
    "scale": lambda counts: scale.run(counts.people, counts.rounds),
    "import": lambda counts: imports.run(counts.rows),
    "start": lambda counts: start.run(counts.rounds),
}
COUNTS = {
    "rounds": (7, 1, "rounds of all but the feed, the memory and the import"),
    "sign-ons": (200, 1, "sign-ons in a round"),
    "entities": (10_000, 1, "entities in the feed"),
    "feed-rounds": (3, 1, "rounds for each loader of the feed"),
    "memory-sign-ons": (100_000, 1, "sign-ons over which memory is watched"),
    "people": (100_000, 1000, "people in the larger instance"),
    "rows": (10_000, 10, "rows in the larger import"),
}
"""Each option's default, its least value and its meaning."""


def main():
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("only", nargs="?", choices=BENCHMARKS, help="run one benchmark")
    for name, (default, _least, meaning) in COUNTS.items():
        parser.add_argument(f"--{name}", type=int, default=default, help=f"{meaning} ({default})")
    chosen = parser.parse_args()
    for name, (_default, least, _meaning) in COUNTS.items():
        if getattr(chosen, name.replace("-", "_")) < least:
            parser.error(f"--{name} must be {least} or more")

    print(machine.describe(), flush=True)
    met = [run(chosen) for name, run in BENCHMARKS.items() if chosen.only in (None, name)]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
