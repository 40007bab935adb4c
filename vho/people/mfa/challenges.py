"""Single-use challenges that the browser holds between two steps. They are signed, so issuing one writes nothing."""

import hmac
import secrets
from datetime import timedelta

from sqlalchemy import delete, select

from vho.core.db.storage import upsert
from vho.core.errors import FixedRefusal
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.mfa import SpentChallenge

LIFETIME = timedelta(minutes=30)
TIME_BYTES, RANDOM_BYTES = 8, 16


class Expired(FixedRefusal):
    reason = _("This page was open for too long, or has been used already. Try again.")


def issue(work: Work, bound_to: str) -> bytes:
    body = int((work.now + LIFETIME).timestamp()).to_bytes(TIME_BYTES) + secrets.token_bytes(RANDOM_BYTES)
    return body + _tag(work, body, bound_to)


def check(work: Work, ticket: bytes, bound_to: str) -> None:
    body, tag = ticket[: TIME_BYTES + RANDOM_BYTES], ticket[TIME_BYTES + RANDOM_BYTES :]
    is_ours = hmac.compare_digest(tag, _tag(work, body, bound_to))
    if not is_ours or int.from_bytes(body[:TIME_BYTES]) <= work.now.timestamp():
        raise Expired()


def consume(work: Work, ticket: bytes, bound_to: str) -> None:
    check(work, ticket, bound_to)
    old = select(SpentChallenge.hash).where(SpentChallenge.forget_at < work.now).with_for_update(skip_locked=True)
    work.execute(delete(SpentChallenge).where(SpentChallenge.hash.in_(old)))
    # Twice the lifetime allows for a node whose clock is behind.
    row = {"hash": work.secret.digest("spent ticket", ticket.hex()), "forget_at": work.now + 2 * LIFETIME}
    first_use = upsert(work.connection, SpentChallenge).values(row).on_conflict_do_nothing()
    if not work.execute(first_use.returning(SpentChallenge.hash)).first():
        raise Expired()


def _tag(work: Work, body: bytes, bound_to: str) -> bytes:
    return work.secret.digest("ticket", f"{body.hex()} {bound_to}")
