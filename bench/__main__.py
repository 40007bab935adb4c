"""Prints Markdown, and exits with 1 if a target is missed."""

import argparse
import sys

from bench import feed, imports, machine, sign_on


def main():
    parser = argparse.ArgumentParser(prog="python -m bench", description=__doc__)
    parser.add_argument("only", nargs="?", choices=["sign-on", "feed", "import"], help="run one benchmark")
    parser.add_argument("--rounds", type=int, default=7, help="rounds for each identity provider (7)")
    parser.add_argument("--sign-ons", type=int, default=200, help="sign-ons in a round (200)")
    parser.add_argument("--entities", type=int, default=10_000, help="entities in the feed (10000)")
    parser.add_argument("--rows", type=int, default=10_000, help="rows in the larger import (10000)")
    chosen = parser.parse_args()
    if min(chosen.rounds, chosen.sign_ons, chosen.entities, chosen.rows // 10) < 1:
        parser.error("every count must be 1 or more, and the rows 10 or more")

    print(machine.describe(), flush=True)
    met = []
    if chosen.only in (None, "sign-on"):
        met.append(sign_on.run(chosen.rounds, chosen.sign_ons))
    if chosen.only in (None, "feed"):
        met.append(feed.run(chosen.entities))
    if chosen.only in (None, "import"):
        met.append(imports.run(chosen.rows))
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
