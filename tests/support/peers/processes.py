"""Folders and processes for peers. Under root they belong to `nobody`: Apache and php-fpm will not serve as root."""

import os
import pwd
import signal
import socket
import subprocess
import tempfile
import time
from contextlib import contextmanager, suppress
from pathlib import Path
from string import Template

import pytest

FILES = Path(__file__).with_name("files")
PATIENCE_SECONDS = 60


def installed(path, package):
    """Like `program`, for a file that is not a command."""
    if not Path(path).exists():
        pytest.skip(f"needs the package {package}")
    return Path(path)


def account():
    """The arguments that make a subprocess run as the peers' user."""
    if os.geteuid() != 0:
        return {}
    nobody = pwd.getpwnam("nobody")
    return {"user": nobody.pw_uid, "group": nobody.pw_gid, "extra_groups": []}


@contextmanager
def workspace():
    """Not pytest's tmp_path, whose parents are closed to other users."""
    with tempfile.TemporaryDirectory(prefix="vho-peer-") as name:
        yield _handed_over(Path(name))


def write(path, content):
    """Replaces the file in one step, because a running peer may be reading it."""
    draft = path.with_name(f"{path.name}.new")
    draft.write_bytes(content.encode() if isinstance(content, str) else content)
    _handed_over(draft).replace(path)


class _Blanks(Template):
    delimiter = "@"  # PHP, nginx and Shibboleth all have uses of their own for the dollar sign.


def install(folder, name, *, to=None, **values):
    """Copies files/NAME into the folder, with each @blank filled in."""
    write(folder / (to or name), _Blanks((FILES / name).read_text()).substitute(values, folder=folder))


@contextmanager
def daemon(command, *, folder, address, environment=None):
    """Runs a server for the block, which begins once it listens at `address`: a port or the path of a socket."""
    log = folder / f"{Path(command[0]).name}.log"
    with log.open("ab") as output:
        process = subprocess.Popen(
            command,
            cwd=folder,
            env={"PATH": os.defpath, **(environment or {})},
            stdin=subprocess.DEVNULL,
            stdout=output,
            stderr=output,
            start_new_session=True,  # Apache signals its whole process group when it exits.
            **account(),
        )
    try:
        deadline = time.monotonic() + PATIENCE_SECONDS
        while not listens(address):
            if process.poll() is not None or time.monotonic() > deadline:
                raise RuntimeError(f"{command[0]} did not start:\n{logs(folder)}")
            time.sleep(0.02)
        yield process
    finally:
        # Nothing in the folder outlives the peer, so there is no orderly shutdown worth waiting for.
        with suppress(ProcessLookupError):
            os.killpg(process.pid, signal.SIGKILL)
        process.wait()


def logs(folder):
    return "\n".join(f"--- {log.name}\n{log.read_text(errors='replace')}" for log in sorted(folder.glob("*.log")))


def wait_until(condition, failure, folder):
    deadline = time.monotonic() + PATIENCE_SECONDS
    while not condition():
        if time.monotonic() > deadline:
            raise RuntimeError(f"{failure}:\n{logs(folder)}")
        time.sleep(0.02)


def listens(address):
    is_port = isinstance(address, int)
    with socket.socket(socket.AF_INET if is_port else socket.AF_UNIX) as probe:
        return probe.connect_ex(("127.0.0.1", address) if is_port else str(address)) == 0


def _handed_over(path):
    if owner := account():
        os.chown(path, owner["user"], owner["group"])
    return path
