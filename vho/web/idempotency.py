"""Lets one request of several equal ones do the work, and keeps its answer for the others.

A submission's `identity` holds a random value that is stored nowhere, so neither the database nor the master secret
opens an answer without the request itself.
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
from vho.models.submissions import SubmissionRow

LONGEST_WORK = timedelta(minutes=10)
"""After this, the claim of a worker that has died no longer counts."""
LOOKS, SECONDS_BETWEEN_LOOKS = 300, 0.1

NAMED = SubmissionRow.hash == bindparam("named")
LOOK = Prepared(select(SubmissionRow.answer).where(NAMED))
KEEP = Prepared(update(SubmissionRow).where(NAMED))
RELEASE = Prepared(delete(SubmissionRow).where(NAMED))


class StillAtWork(Refusal):
    def __init__(self) -> None:
        super().__init__("An equal request has not been answered yet.")


@contextmanager
def claiming(runtime: Runtime, actor: Actor, identity: str) -> Iterator[tuple[Work, bytes | None]]:
    """A transaction, and the answer to an equal request once it is there.

    With None, the transaction holds the claim. If it commits, the caller has to keep an answer or release the claim.
    """
    named, is_taken = _hash(runtime.secret, identity), False
    for _look in range(LOOKS):
        if not is_taken:
            with runtime.writing(actor) as work:
                if work.first(_claiming, {"hash": named, "forget_at": work.now + LONGEST_WORK, "now": work.now}):
                    yield work, None
                    return
                [(answer,)] = work.run(LOOK, {"named": named})  # The upsert has locked the row.
                if answer:
                    yield work, _key(runtime.secret, identity).unseal("answer", answer)
                    return
        _pause(runtime)
        with runtime.reading() as work:
            row = work.first(LOOK, {"named": named})
        is_taken = row is not None and not row.answer
    raise StillAtWork()


def claim_anew(work: Work, identity: str) -> None:
    """In the transaction of `claiming`, when its answer is not wanted."""
    work.run(KEEP, {"named": _hash(work.secret, identity), "answer": None, "forget_at": work.now + LONGEST_WORK})


def keep(work: Work, identity: str, answer: bytes, lifetime: timedelta) -> None:
    sealed = _key(work.secret, identity).seal("answer", answer)
    work.run(KEEP, {"named": _hash(work.secret, identity), "answer": sealed, "forget_at": work.now + lifetime})


def release(work: Work, identity: str) -> None:
    work.run(RELEASE, {"named": _hash(work.secret, identity)})


def _pause(runtime: Runtime) -> None:
    try:
        with runtime.bulkheads.duplicates.slot():
            time.sleep(SECONDS_BETWEEN_LOOKS)
    except Overloaded:
        raise StillAtWork() from None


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
