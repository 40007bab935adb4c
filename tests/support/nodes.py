"""Real servers that a test may kill, and the checks on what they leave behind."""

import json
import time
from contextlib import suppress
from dataclasses import replace

import psutil

from tests.support.peers.processes import listens
from tests.support.served import CHEAP_HASHES
from tests.support.site import Site
from vho.core.runtime import real_time
from vho.core.settings import loading


def eventually(check, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := check()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.01)
    return found


def site_at(runtime, base_url):
    """For preparing and inspecting the database of real servers."""
    settings = loading.checked(runtime.settings.model_dump(exclude_unset=True) | {"base_url": base_url})
    return Site(replace(runtime, settings=settings, clock=real_time))


def has_ended(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


class Node:
    def __init__(self, launcher, site, port, environment):
        self.launcher, self.port, self.log = launcher, port, site.runtime.home / f"node-{port}.log"
        self.environment = {"VHO_HOME": str(site.runtime.home), "VHO_BASE_URL": site.url, **environment}

    def start(self):
        order = {"bind": f"127.0.0.1:{self.port}", "log": str(self.log), "environment": CHEAP_HASHES | self.environment}
        print(json.dumps(order), file=self.launcher.stdin, flush=True)
        self.process = psutil.Process(int(self.launcher.stdout.readline()))
        eventually(lambda: has_ended(self.process) or (self.process.children() and listens(self.port)))
        assert not has_ended(self.process), self.log.read_text()

    @property
    def worker(self):
        running = (child for child in self.process.children() if not has_ended(child))
        (worker,) = (child for child in running if "vho.operations.jobs" not in child.cmdline())
        return worker

    def kill(self):
        """The server, its worker and its scheduler, with no chance to tidy up."""
        if has_ended(self.process):
            return
        processes = [self.process, *self.process.children(recursive=True)]
        for process in processes:
            with suppress(psutil.NoSuchProcess):
                process.kill()
        eventually(lambda: all(map(has_ended, processes)) and not listens(self.port))


def assert_stored(site, received):
    """`received` maps (username, entityID) to a NameID. The rows are checked, since a lost one is derived anew."""
    usernames = {row.id: row.username for row in site.rows("people")}
    stored = {(usernames[row.person_id], row.service, row.value) for row in site.rows("identifiers")}
    sign_ons = [row for row in site.rows("audit") if "assertion_id" in row.details]
    audited = {(row.username, row.service, value) for row in sign_ons for value in row.details["identifiers"]}
    assert received
    assert {(*pair, value) for pair, value in received.items()} <= stored & audited
