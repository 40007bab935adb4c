"""What all peers share: a folder, an address, a key pair, and a life as long as a `with` block."""

from contextlib import ExitStack

from cryptography.hazmat.primitives.serialization import Encoding

from tests.support.peers import processes
from tests.support.programs import free_port
from tests.support.saml import credential, private_pem
from tests.support.visitor import Visitor


class Peer:
    def __init__(self, key_name, key_bits=2048):
        self.port = free_port()
        self.base_url = f"http://127.0.0.1:{self.port}"
        self.credential = credential(key_name, key_bits)

    def __enter__(self):
        with ExitStack() as stack:
            self.folder = stack.enter_context(processes.workspace())
            processes.write(self.folder / "key.pem", private_pem(self.credential))
            processes.write(self.folder / "certificate.pem", self.credential.certificate.public_bytes(Encoding.PEM))
            self._start(stack)
            self._running = stack.pop_all()
        return self

    def __exit__(self, *exception):
        self._running.close()

    def logs(self):
        return processes.logs(self.folder)

    def _start(self, stack):
        raise NotImplementedError

    def _fetch_xml(self, path):
        reply = Visitor().get(self.base_url + path).response
        if not reply.ok or "xml" not in reply.headers["Content-Type"]:
            raise RuntimeError(f"{reply.url} answered {reply.status_code}:\n{reply.text}\n{self.logs()}")
        return reply.content
