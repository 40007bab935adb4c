import resource
import subprocess
import sys

import pytest

from tests.support.nodes import Node
from tests.support.programs import free_port


@pytest.fixture(scope="package")
def launcher(pytestconfig):
    # As in vho.service. Both the tests and the nodes hold more than the usual 1,024 sockets.
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    resource.setrlimit(resource.RLIMIT_NOFILE, (max(soft, 8192), hard))
    command, pipes = (
        [sys.executable, "-m", "tests.system.faults.launcher"],
        dict.fromkeys(["stdin", "stdout"], subprocess.PIPE),
    )
    with subprocess.Popen(command, cwd=pytestconfig.rootpath, text=True, **pipes) as process:
        yield process


@pytest.fixture
def start_node(launcher):
    nodes = []

    def start(site, port=None, **environment):
        nodes.append(Node(launcher, site, port or free_port(), environment))
        nodes[-1].start()
        return nodes[-1]

    yield start
    for node in nodes:
        node.kill()
