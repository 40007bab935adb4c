"""The readiness probe: whether this worker can use the database. It answers in time even if the database hangs."""

import logging
import threading
from concurrent.futures import Future

from sqlalchemy.exc import SQLAlchemyError

from vho.core.db import storage
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.operations.instance import revisions

log = logging.getLogger(__name__)

TIMEOUT_SECONDS = 2


class Readiness:
    """Concurrent callers share one probe, so together they use one connection."""

    def __init__(self, runtime: Runtime) -> None:
        self.runtime = runtime
        self._lock = threading.Lock()
        self._probe: Future[str | None] | None = None

    def failure(self) -> str | None:
        """Why the worker is not ready, or None. The result is public, so the database's message is only logged."""
        with self._lock:
            if self._probe is None or self._probe.done():
                self._probe = Future()
                threading.Thread(target=self._run, args=(self._probe,), daemon=True).start()
            probe = self._probe
        try:
            return probe.result(TIMEOUT_SECONDS)
        except TimeoutError:
            return f"The database has not answered within {TIMEOUT_SECONDS} seconds."

    def _run(self, probe: Future[str | None]) -> None:
        cause: str | None = "The database cannot be used. The log says why."
        try:
            with self.runtime.reading() as work:
                revisions.require_current(work.connection)
            cause = None
        except SQLAlchemyError as error:
            log.warning("Not ready: %s", storage.cause_of(error))
        except Refusal as refusal:
            cause = str(refusal)
        finally:
            probe.set_result(cause)
