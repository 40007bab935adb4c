"""Runs Granian with the scheduler beside it, for `vho serve` and `vho demo`."""

import gc
import logging
import multiprocessing
import signal
import socket
import subprocess
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from pathlib import Path
from urllib.parse import urlsplit
from wsgiref.types import WSGIApplication

from granian import Granian
from granian.constants import HTTPModes, Interfaces, SSLProtocols
from granian.log import LogLevels

from vho.core import logs
from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings import Settings
from vho.core.settings.server import split_bind
from vho.core.settings.value_types import is_loopback

log = logging.getLogger(__name__)

CONNECTIONS = 1024
"""In all workers together. Each may have a thread, which Granian starts on demand.

Granian has no deadline for a request body: slow clients are the reverse proxy's job.
"""
SECONDS_TO_FINISH = 20
SECONDS_BETWEEN_RESTARTS = 5


def default_bind(settings: Settings) -> str:
    base = urlsplit(settings.base_url)
    host = base.hostname or ""
    is_direct = is_loopback(host) and settings.is_https == bool(settings.server.tls_certificate)
    if settings.server.bind or not is_direct:
        return settings.server.bind or "127.0.0.1:8080"
    return f"{'127.0.0.1' if host.endswith('localhost') else host}:{base.port or (443 if settings.is_https else 80)}"


def run(runtime: Runtime, site: WSGIApplication, *, bind: str, workers: int, announce: Callable[[], None]) -> None:
    """Calls `announce` once the port answers, and returns when a signal has stopped the server."""
    host, port = split_bind(bind)
    require_free(host, port)
    certificate, key = runtime.settings.server.tls_certificate, runtime.settings.server.tls_key
    connections = CONNECTIONS // workers
    logs.start()
    try:
        server = Granian(
            "vho",
            address=host,
            port=port,
            interface=Interfaces.WSGI,
            workers=workers,
            backpressure=connections,
            blocking_threads=connections,
            http=HTTPModes.http1,  # With HTTP/2, one connection could hold hundreds of threads.
            websockets=False,
            respawn_failed_workers=True,
            workers_kill_timeout=SECONDS_TO_FINISH,
            log_level=LogLevels.warning,
            log_dictconfig=logs.for_granian(),
            ssl_cert=certificate and runtime.home / certificate,
            ssl_key=key and runtime.home / key,
            ssl_protocol_min=SSLProtocols.tls12,
        )
    except OSError as error:
        raise Refusal(
            f"Settings server.tls_certificate and server.tls_key: name a PEM pair that can be read ({error})."
        ) from None
    # Granian warns of so many threads, but most of them only wait, in a bulkhead or for the database.
    logging.getLogger("_granian").addFilter(lambda record: "allows spawning up to" not in str(record.msg))
    storage.limit_waits(runtime.engine)  # It also closes the connections, which must not cross the fork.
    # Forked workers share the loaded memory copy-on-write, as long as the garbage collector does not touch it.
    multiprocessing.set_start_method("fork", force=True)
    gc.freeze()
    with Scheduler(runtime.home):
        threading.Thread(target=_when_listening, args=(host, port, announce), daemon=True).start()
        server.serve(target_loader=partial(_become_worker, site), wrap_loader=False)


def _become_worker(site: WSGIApplication) -> WSGIApplication:
    # Ctrl-C reaches every process. A worker that gets it on top of the server's SIGTERM can hang in its handler.
    signal.pthread_sigmask(signal.SIG_BLOCK, {signal.SIGINT})
    threading.Thread(target=_end_with_server, daemon=True).start()
    return site


def _end_with_server() -> None:
    """Stops this worker when the main process dies, so that no orphan holds the port."""
    if server := multiprocessing.parent_process():
        server.join()
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)


def _when_listening(host: str, port: int, announce: Callable[[], None]) -> None:
    """The port opens before any worker is ready, so wait until a worker closes an empty connection."""
    while True:
        time.sleep(0.05)
        with socket.socket(_family(host)) as probe:
            if probe.connect_ex((host, port)) == 0:
                with suppress(ConnectionError):
                    probe.shutdown(socket.SHUT_WR)
                    probe.recv(1)
                return announce()


def _family(host: str) -> socket.AddressFamily:
    return socket.AF_INET6 if ":" in host else socket.AF_INET


def require_free(host: str, port: int) -> None:
    """Refuses a port in use, which Granian would silently share with another Granian (SO_REUSEPORT)."""
    try:
        socket.create_server((host, port), family=_family(host)).close()
    except OSError as error:
        raise Refusal(
            f"Cannot listen on {host}:{port}: {str(error.strerror).partition(' (')[0]}. Choose another port."
        ) from None


class Scheduler:
    """Supervises the scheduler's process, which exits when its standard input closes and so cannot outlive us."""

    def __init__(self, home: Path) -> None:
        self.command = [sys.executable, "-P", "-m", "vho.operations.jobs", str(home)]
        self.stopping = threading.Event()
        self.supervisor = threading.Thread(target=self._keep_alive, daemon=True)

    def __enter__(self) -> None:
        self._start()
        self.supervisor.start()

    def __exit__(self, *_exception: object) -> None:
        self.stopping.set()
        self.supervisor.join()
        self.process.terminate()
        try:
            self.process.communicate(timeout=SECONDS_TO_FINISH)
        except subprocess.TimeoutExpired:
            self.process.kill()

    def _start(self) -> None:
        try:
            # In a group of its own, so that Ctrl-C reaches only us, and we stop it in order.
            self.process = subprocess.Popen(self.command, stdin=subprocess.PIPE, process_group=0)
        except OSError as error:
            raise Refusal(
                f"Cannot start the scheduler with {self.command[0]}: {error.strerror}. "
                "Check that this user may run that program."
            ) from None

    def _keep_alive(self) -> None:
        while not self.stopping.wait(SECONDS_BETWEEN_RESTARTS):
            if (ended := self.process).poll() is None:
                continue
            try:
                self._start()
            except Refusal as refusal:
                log.error("%s", refusal)
            else:
                ended.communicate()
