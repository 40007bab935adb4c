"""A PostgreSQL server of the tests' own, on loopback."""

import itertools
import os
import shutil
import signal
import subprocess
import tempfile
import time
from pathlib import Path

import psycopg
import pytest

from tests.support.programs import free_port


class Postgres:
    def __enter__(self):
        found = sorted(Path("/usr/lib/postgresql").glob("*/bin/initdb")) or [shutil.which("initdb")]
        if not found[-1]:
            pytest.skip("needs the package postgresql")
        programs = Path(found[-1]).parent
        self.folder = Path(tempfile.mkdtemp(prefix="vho-postgres-"))
        run_as = {"cwd": self.folder}
        if os.geteuid() == 0:
            shutil.chown(self.folder, "postgres")
            run_as |= {"user": "postgres", "group": "postgres"}
        initdb = [programs / "initdb", "-D", "data", "-U", "vho", "-A", "trust", "-E", "UTF8", "--locale=C", "-N"]
        subprocess.run(initdb, check=True, capture_output=True, **run_as)
        self.port = free_port()
        self.numbers = itertools.count()
        self.command = [programs / "postgres", "-D", "data", "-h", "127.0.0.1", "-p", str(self.port), "-k", "", "-F"]
        self.run_as = run_as
        return self.start()

    def start(self):
        self.process = subprocess.Popen(self.command, stderr=subprocess.DEVNULL, **self.run_as)
        for _ in range(300):
            try:
                self.execute("SELECT 1")
                return self
            except psycopg.OperationalError:
                time.sleep(0.1)
        self.__exit__()
        raise TimeoutError("PostgreSQL did not start")

    def __exit__(self, *_):
        self.crash()
        shutil.rmtree(self.folder)

    def crash(self):
        """No checkpoint, and whatever it had not yet written is lost."""
        self.process.send_signal(signal.SIGQUIT)
        self.process.wait()

    def url(self, name):
        return f"postgresql://vho@127.0.0.1:{self.port}/{name}"

    def execute(self, statement):
        with psycopg.connect(self.url("postgres"), autocommit=True) as connection:
            connection.execute(statement)

    def create(self, template_url="template1"):
        name = f"test_{next(self.numbers)}"
        self.execute(f"CREATE DATABASE {name} TEMPLATE {template_url.rpartition('/')[2]}")
        return self.url(name)

    def drop(self, url):
        self.execute(f"DROP DATABASE {url.rpartition('/')[2]} WITH (FORCE)")
