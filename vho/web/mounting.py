"""The front door: fixes where we are from the settings, finds who is calling, and picks the application."""

import ipaddress
from collections.abc import Iterable, Mapping
from urllib.parse import urlsplit
from wsgiref.types import StartResponse, WSGIApplication, WSGIEnvironment

from vho.settings import Settings


class Site:
    def __init__(self, settings: Settings, default: WSGIApplication, by_prefix: Mapping[str, WSGIApplication]) -> None:
        self.base = urlsplit(settings.base_url)
        self.proxies = settings.server.trusted_proxies
        self.default = default
        self.by_prefix = by_prefix

    def __call__(self, environ: WSGIEnvironment, start_response: StartResponse) -> Iterable[bytes]:
        path = environ.get("SCRIPT_NAME", "") + environ.get("PATH_INFO", "")
        if f"{path}/".startswith(f"{self.base.path}/"):  # A proxy may or may not strip the base URL's path.
            path = path.removeprefix(self.base.path)
        environ.update(
            {
                "wsgi.url_scheme": self.base.scheme,
                "HTTP_HOST": self.base.netloc,
                "SCRIPT_NAME": self.base.path,
                "PATH_INFO": path or "/",
                "REMOTE_ADDR": self._client(environ),
            }
        )
        return self.by_prefix.get(path[1:].partition("/")[0], self.default)(environ, start_response)

    def _client(self, environ: WSGIEnvironment) -> str:
        """Walks back through our own proxies. Whatever stands before them, the caller wrote."""
        # Only a local proxy can call through a Unix socket, which has no address.
        hops = [*environ.get("HTTP_X_FORWARDED_FOR", "").split(","), environ.get("REMOTE_ADDR") or "127.0.0.1"]
        client = ""
        for hop in reversed(hops):
            try:
                address = ipaddress.ip_address(hop.strip().partition("%")[0])
            except ValueError:
                break
            address = getattr(address, "ipv4_mapped", None) or address
            client = str(address)
            if not any(address in network for network in self.proxies):
                break
        return client
