"""System programs that tests need. A missing one skips the test and names the Debian package."""

import os
import shutil
import socket

import pytest

SEARCH_PATH = os.pathsep.join([os.environ.get("PATH", ""), "/usr/sbin", "/usr/local/sbin"])


def program(name, package):
    path = shutil.which(name, path=SEARCH_PATH)
    if path is None:
        pytest.skip(f"needs the package {package}")
    return path


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]
