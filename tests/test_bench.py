"""Each benchmark runs to its verdict at its smallest size. No figure is judged here."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from bench.__main__ import BENCHMARKS

SMALLEST = "--rounds 1 --sign-ons 8 --entities 100 --feed-rounds 1 --memory-sign-ons 100 --people 1000 --rows 10"


@pytest.mark.long
@pytest.mark.parametrize("name", BENCHMARKS)
def test_a_benchmark_runs_to_its_verdict(name):
    command = [sys.executable, "-m", "bench", name, *SMALLEST.split()]
    done = subprocess.run(command, cwd=Path(__file__).parent.parent, capture_output=True, text=True, check=False)
    assert "Traceback" not in done.stderr, done.stderr
    assert re.match(r"Target (met|MISSED): ", done.stdout.splitlines()[-1])
    assert done.returncode == ("Target MISSED" in done.stdout)
