"""The command's start-up time, compared with importing the two largest libraries that the product uses."""

import subprocess
import sys
import time
from pathlib import Path
from statistics import median

from bench import product, report
from bench.client import USERNAME, WrongReply

VHO = Path(sys.executable).with_name("vho")
FLOOR = 'python -c "import flask, sqlalchemy"'
COMMANDS = {
    FLOOR: ([sys.executable, "-c", "import flask, sqlalchemy"], ""),
    "vho --help": ([VHO, "--help"], "People and their accounts."),
    "vho user list": ([VHO, "user", "list"], USERNAME),
}
MOST_RATIOS = {"vho --help": 0.5, "vho user list": 2}


def run(rounds=7):
    with product.running() as (served, _, _):
        served.stop()
        times = {name: [] for name in COMMANDS}
        for number in range(1 + rounds):
            for name in sorted(COMMANDS, reverse=number % 2):
                times[name].append(_milliseconds(*COMMANDS[name], served.environment))

    times = {name: after_warm_up for name, (_, *after_warm_up) in times.items()}
    ratios = {name: [ours / floor for ours, floor in zip(times[name], times[FLOOR], strict=True)] for name in times}
    report.table(
        f"The command, from start to exit ({rounds} rounds; median, lowest to highest round)",
        ["", "Elapsed, ms", "Ratio"],
        [[f"`{name}`", report.with_spread(times[name]), report.with_spread(ratios[name])] for name in COMMANDS],
    )
    met = [
        report.verdict(f"`{name}` in at most {most} times the imports' time", median(ratios[name]) <= most)
        for name, most in MOST_RATIOS.items()
    ]
    return all(met)


def _milliseconds(command, expected, environment):
    start = time.perf_counter()
    printed = subprocess.check_output(command, env=environment, text=True)
    seconds = time.perf_counter() - start
    if expected not in printed:
        raise WrongReply(f"{command} printed {printed!r}, without {expected!r}")
    return 1000 * seconds
