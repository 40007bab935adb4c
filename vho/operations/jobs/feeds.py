"""The `feeds` job: refreshes the metadata sources that are due."""

import logging

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.federation import refresh
from vho.federation.generations import Superseded
from vho.federation.mdq import refresh as mdq_refresh
from vho.models.federation import Source

log = logging.getLogger(__name__)


def refresh_due(runtime: Runtime) -> None:
    """One at a time, so that the memory needed is that of the largest feed."""
    failed = [name for name in refresh.due_names(runtime) if not _refresh(runtime, name)]
    if failed:
        raise Refusal(f"Could not refresh {', '.join(failed)}. See `vho source list`.")


def _refresh(runtime: Runtime, name: str) -> bool:
    if not (lease := refresh.claim_if_due(runtime, name)):
        return True
    with runtime.reading() as work:
        source = work.db.get(Source, lease.source_id)
    try:
        (mdq_refresh if source and source.mdq else refresh).run(lease)
    except Superseded:
        return True
    except Refusal as refusal:
        log.error("%s", refusal)
        return False
    except Exception:
        log.exception("The refresh of a source ended with an error.")
        refresh.unchecked_record_failure(lease, "The refresh ended with an error. The scheduler's log has the cause.")
        return False
    return True
