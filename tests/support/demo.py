"""`vho demo`, running, and what it printed."""

import re
import subprocess
from contextlib import contextmanager

from tests.support.programs import free_port
from tests.support.served import VHO
from tests.support.site import go_through
from tests.support.visitor import words_of


class Demo:
    def __init__(self, process):
        self.process, self.printed = process, ""
        while "olga" not in self.printed:
            line = process.stdout.readline()
            assert line, self.printed
            self.printed += line
        self.places = dict(re.findall(r"^  (\S.*?)  +(http\S+)$", self.printed, re.MULTILINE))
        self.password = re.search(r"password: (.+)", self.printed)[1]

    def open_service(self, visitor, name, username="anna"):
        return go_through(visitor.get(self.places[name]).follow("Sign in"), username, self.password)


@contextmanager
def running_demo(command=VHO, **options):
    arguments = [*command, "demo", "--port", str(free_port())]
    with subprocess.Popen(arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, text=True, **options) as process:
        try:
            yield Demo(process)
        finally:
            process.terminate()


def received(page):
    return {
        words_of(row.dt): [words_of(code) for code in row.select("code")] for row in page.soup.select("#received div")
    }
