from datetime import timedelta
from ipaddress import ip_network
from typing import Annotated

from pydantic import AfterValidator

from vho.core.settings.kinds import Duration, Section


def _read_network(written: str) -> str:
    try:
        return str(ip_network(written.strip()))
    except ValueError:
        raise ValueError('write an address or a network, such as "10.1.2.3" or "10.1.0.0/16"') from None


class BackChannelSettings(Section):
    """Our own calls to services, by SOAP."""

    timeout: Duration = timedelta(seconds=5)
    """How long one call may take in all, from looking up the name to the answer's last byte."""
    private_networks: tuple[Annotated[str, AfterValidator(_read_network)], ...] = ()
    """The private, loopback or link-local networks that may be called, such as ["10.1.0.0/16"]."""
