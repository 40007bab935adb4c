"""Describes the machine, and measures the CPU time and memory of processes. Linux only."""

import os
import platform
import re
from contextlib import suppress
from pathlib import Path

import psutil

MIB = 2**20


def describe():
    model = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    return (
        f"{model[1] if model else platform.machine()}, {os.cpu_count()} cores,"
        f" {psutil.virtual_memory().total / 2**30:.0f} GiB; {platform.freedesktop_os_release()['PRETTY_NAME']};"
        f" Python {platform.python_version()}; load average at the start {os.getloadavg()[0]:.1f}"
    )


def tree(*pids):
    roots = [psutil.Process(pid) for pid in pids]
    return {member for root in roots for member in [root, *root.children(recursive=True)]}


def cpu_seconds(*pids):
    """User and system time of these processes and all their descendants, living or ended."""
    total = 0
    for process in tree(*pids):
        with suppress(psutil.NoSuchProcess):
            times = process.cpu_times()
            total += times.user + times.system + times.children_user + times.children_system
    return total


def joint_peak_bytes(processes):
    """The peak of the largest process, and the private memory of the others. Shared libraries count once."""
    largest = max(processes, key=peak_bytes, default=None)
    total = peak_bytes(largest) if largest else 0
    for process in processes - {largest}:
        with suppress(psutil.NoSuchProcess):
            total += process.memory_full_info().uss
    return total


def peak_bytes(process):
    """The kernel's high-water mark of resident memory, which misses no peak between two looks. 0 once it has ended."""
    with suppress(FileNotFoundError, ProcessLookupError):
        if mark := re.search(r"VmHWM:\s*(\d+) kB", Path(f"/proc/{process.pid}/status").read_text()):
            return int(mark[1]) * 1024
    return 0
