"""The systemd unit, as far as it can be judged without running it."""

import re
import subprocess
import sys
from pathlib import Path

import pytest

from admin.serving.server import CONNECTIONS, SECONDS_TO_FINISH
from tests.support.programs import program

UNIT = (Path(__file__).parents[3] / "deploy/vho.service").read_text()


@pytest.fixture
def analyze(tmp_path):
    unit = tmp_path / "vho.service"
    unit.write_text(UNIT.replace("/opt/vho/bin", str(Path(sys.executable).parent)))
    command = program("systemd-analyze", "systemd")
    return lambda *words: subprocess.run([command, *words, unit], capture_output=True, text=True)


def test_systemd_finds_no_fault(analyze):
    result = analyze("verify", "--recursive-errors=no")
    assert (result.returncode, result.stderr) == (0, "")


def test_its_exposure_is_low(analyze):
    result = analyze("security", "--offline=true")
    assert float(re.search(r"exposure level for vho.service: ([\d.]+)", result.stdout)[1]) <= 1.5


def test_its_limits_leave_room_for_the_server():
    limits = {name: int(number) for name, number in re.findall(r"^(\w+)=(\d+)$", UNIT, re.MULTILINE)}
    assert limits["TimeoutStopSec"] > 2 * SECONDS_TO_FINISH
    assert min(limits["TasksMax"], limits["LimitNOFILE"]) > 2 * CONNECTIONS
