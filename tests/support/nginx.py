"""The shipped nginx site, with only its names, ports and paths replaced."""

import re
from contextlib import contextmanager
from pathlib import Path

from cryptography.hazmat.primitives.serialization import Encoding
from requests.adapters import HTTPAdapter

from tests.support.peers import processes
from tests.support.programs import free_port, program
from tests.support.saml import credential, private_pem
from vho.saml.security.credentials import fingerprint

SITE = Path(__file__).parents[2] / "deploy" / "nginx.conf"


@contextmanager
def nginx(port, node_ports, *, body_timeout="30s"):
    """Gives the path of the access log."""
    command, pair = program("nginx", "nginx-light"), credential("localhost")
    with processes.workspace() as folder:
        site = SITE.read_text()
        main = " ".join(re.findall(r"(?m)^#     (.+)", site))  # What its heading asks for in nginx.conf.
        for shipped, ours in {
            r"server 127\.0\.0\.1:8080 (.*)": "\n".join(rf"server 127.0.0.1:{node} \1" for node in node_ports),
            r"listen \[::\].*": "",
            r"listen 443\b": f"listen 127.0.0.1:{port}",
            r"listen 80\b": f"listen 127.0.0.1:{free_port()}",
            r"client_body_timeout 30s": f"client_body_timeout {body_timeout}",
            r"vho\.example\.org": "localhost",
            r"/etc/ssl/vho|/var/log/nginx": str(folder),
        }.items():
            site, count = re.subn(shipped, ours, site)
            assert count, shipped
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        paths = "".join(f"{kind}_temp_path {folder}/{kind};" for kind in kinds)
        processes.write(folder / "nginx.conf", f"daemon off; pid nginx.pid; {main} http {{ {paths}\n{site}\n}}")
        processes.write(folder / "chain.pem", pair.certificate.public_bytes(Encoding.PEM))
        processes.write(folder / "key.pem", private_pem(pair))
        with processes.daemon([command, "-p", folder, "-c", "nginx.conf", "-e", "stderr"], folder=folder, address=port):
            yield folder / "vho-access.log"


class Pinned(HTTPAdapter):
    """Accepts that server's certificate, and no other."""

    def init_poolmanager(self, *arguments, **options):
        pin = fingerprint(credential("localhost").certificate)
        super().init_poolmanager(*arguments, assert_fingerprint=pin, **options)

    def send(self, request, **options):
        return super().send(request, **options | {"verify": False})
