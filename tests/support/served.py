"""The product as an operator runs it: `vho init`, then `vho serve` in processes of its own."""

import os
import subprocess
import sys
import time

import requests

from tests.support.programs import free_port

VHO = [sys.executable, "-m", "admin.cli"]
CHEAP_HASHES = {"VHO_PASSWORDS__MEMORY_KIB": "8", "VHO_PASSWORDS__PASSES": "1"}


class Served:
    def __init__(self, home, *, database_url=None, workers=1, settings=None, cheap_hashes=True):
        self.home, self.database_url, self.workers = home, database_url, workers
        self.base_url = f"http://localhost:{free_port()}"
        self.entity_id = f"{self.base_url}/saml/metadata"
        self.environment = (
            os.environ | {"VHO_HOME": str(home)} | (CHEAP_HASHES if cheap_hashes else {}) | (settings or {})
        )
        self.log = home / "serve.log"

    def __enter__(self):
        database = ["--database-url", self.database_url] if self.database_url else []
        self.run("init", "--base-url", self.base_url, "--scope", "vho.example.org", *database)
        self.run("org", "add", "uni", "--name", "Example University", "--name-hu", "Példa Egyetem")
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()

    @property
    def pid(self):
        return self.process.pid

    def start(self):
        with self.log.open("a") as log:
            command = [*VHO, "serve", "--workers", str(self.workers)]
            self.process = subprocess.Popen(command, env=self.environment, stdout=log, stderr=log)
        wait_for(self.entity_id, self.process, self.log)

    def stop(self):
        self.process.terminate()
        self.process.wait(60)

    def run(self, *arguments, input=None):
        command = [*VHO, *map(str, arguments)]
        done = subprocess.run(command, env=self.environment, input=input, capture_output=True, text=True, timeout=600)
        assert done.returncode == 0, done.stderr
        return done.stdout


def wait_for(url, process, log):
    with requests.Session() as http:
        http.trust_env = False
        for _ in range(900):
            try:
                return http.get(url, timeout=60)
            except requests.ConnectionError:
                assert process.poll() is None, log.read_text()
                time.sleep(0.1)
    process.terminate()
    raise TimeoutError(log.read_text())
