"""The settings of the web server."""

import ipaddress
from pathlib import Path
from typing import Annotated, Self

from pydantic import AfterValidator, IPvAnyNetwork, model_validator

from vho.core.settings.value_types import Count, Section


def split_bind(written: str) -> tuple[str, int]:
    host, _, port = written.strip().rpartition(":")
    try:
        address = ipaddress.ip_address("127.0.0.1" if host == "localhost" else host.strip("[]"))
        if 0 < int(port) < 65536:
            return str(address), int(port)
    except ValueError:
        pass
    raise ValueError("write an IP address and a port, such as 127.0.0.1:8080 or [::]:443")


def _checked_bind(written: str) -> str:
    split_bind(written)
    return written


class ServerSettings(Section):
    """The web server of `vho serve`."""

    bind: Annotated[str, AfterValidator(_checked_bind)] | None = None
    """Where to listen. By default that is the base URL's port if its host is loopback, else 127.0.0.1:8080."""
    workers: Count = 2
    """The number of serving processes."""
    trusted_proxies: tuple[IPvAnyNetwork, ...] = (ipaddress.ip_network("127.0.0.1"), ipaddress.ip_network("::1"))
    """X-Forwarded-For counts only when the connection comes from one of these addresses or networks."""
    tls_certificate: Path | None = None
    """A PEM certificate chain, to speak HTTPS with no proxy in front. A relative path starts at the instance folder."""
    tls_key: Path | None = None
    """Its private key, as PKCS #8 PEM."""

    @model_validator(mode="after")
    def _tls_is_whole(self) -> Self:
        if (self.tls_certificate is None) != (self.tls_key is None):
            raise ValueError("set both tls_certificate and tls_key, or neither")
        return self
