"""The idempotency store: the first of several identical requests runs, and its response is kept for the others.

A submission's `identity` includes a random value that is stored nowhere, so a stored response can be decrypted only
with the request itself, not with the database and the master secret.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import timedelta

from sqlalchemy import Connection, Executable, bindparam, delete, select, update

from vho.core.actors import Actor
from vho.core.bulkheads import Overloaded
from vho.core.db.prepared import Prepared
from vho.core.db.storage import upsert
from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.secret import MasterSecret
from vho.core.work import Work
from vho.models.replays import SubmissionRow

CLAIM_LIFETIME = timedelta(minutes=10)
"""When a claim expires, in case its worker has died."""
POLLS, POLL_SECONDS = 300, 0.1

BY_HASH = SubmissionRow.hash == bindparam("digest")
SELECT_RESPONSE = Prepared(select(SubmissionRow.answer).where(BY_HASH))
KEEP = Prepared(update(SubmissionRow).where(BY_HASH))
RELEASE = Prepared(delete(SubmissionRow).where(BY_HASH))


class StillRunning(Refusal):
    def __init__(self) -> None:
        super().__init__("An equal request has not been answered yet.")


@contextmanager
def claiming(runtime: Runtime, actor: Actor, identity: str) -> Iterator[tuple[Work, bytes | None]]:
    """Yields a write transaction and the stored response of an identical request, waiting for it if need be.

    With None for a response, the transaction holds the claim. Once it commits, the caller must `keep` a response or
    `release` the claim.
    """
    digest, is_taken = _hash(runtime.secret, identity), False
    for _poll in range(POLLS):
        if not is_taken:
            with runtime.writing(actor) as work:
                if work.first(_claiming, {"hash": digest, "forget_at": work.now + CLAIM_LIFETIME, "now": work.now}):
                    yield work, None
                    return
                [(answer,)] = work.run(SELECT_RESPONSE, {"digest": digest})  # The upsert has locked the row.
                if answer:
                    yield work, _key(runtime.secret, identity).unseal("answer", answer)
                    return
        _pause(runtime)
        with runtime.reading() as work:
            row = work.first(SELECT_RESPONSE, {"digest": digest})
        is_taken = row is not None and not row.answer
    raise StillRunning()


def reclaim(work: Work, identity: str) -> None:
    """Discards the stored response and takes the claim. Call it in the transaction of `claiming`."""
    work.run(KEEP, {"digest": _hash(work.secret, identity), "answer": None, "forget_at": work.now + CLAIM_LIFETIME})


def keep(work: Work, identity: str, answer: bytes, lifetime: timedelta) -> None:
    sealed = _key(work.secret, identity).seal("answer", answer)
    work.run(KEEP, {"digest": _hash(work.secret, identity), "answer": sealed, "forget_at": work.now + lifetime})


def release(work: Work, identity: str) -> None:
    work.run(RELEASE, {"digest": _hash(work.secret, identity)})


def _pause(runtime: Runtime) -> None:
    try:
        with runtime.bulkheads.duplicates.slot():
            time.sleep(POLL_SECONDS)
    except Overloaded:
        raise StillRunning() from None


def _hash(secret: MasterSecret, identity: str) -> bytes:
    return secret.digest("submission", identity)


def _key(secret: MasterSecret, identity: str) -> MasterSecret:
    return MasterSecret(secret.digest("key of an answer", identity))


@Prepared
def _claiming(connection: Connection) -> Executable:
    row = upsert(connection, SubmissionRow).values(hash=bindparam("hash"), forget_at=bindparam("forget_at"))
    return row.on_conflict_do_update(
        index_elements=["hash"],
        set_={"answer": row.excluded.answer, "forget_at": row.excluded.forget_at},
        where=SubmissionRow.forget_at <= bindparam("now"),
    ).returning(SubmissionRow.hash)
