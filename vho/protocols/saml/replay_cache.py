"""The replay cache: a signed message is accepted once across all nodes."""

from vho.core.db.storage import upsert
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.models.artifacts import SpentMessage
from vho.saml.errors import quoted


class Replayed(Refusal):
    def __init__(self, message_id: str) -> None:
        super().__init__(f"The message {quoted(message_id)} has been received before. Each needs an ID of its own.")


def unchecked_spend(work: Work, issuer: str, message_id: str) -> None:
    """Call it after verifying the signature, so that an attacker can neither fill the table nor use up an ID."""
    saml = work.settings.saml
    # A message may be dated one skew ahead and accepted one skew late. The third covers our own nodes' clocks.
    forget_at = work.now + saml.request_lifetime + 3 * saml.clock_skew
    key = work.secret.digest("message", f"{message_id} {issuer}")
    row = upsert(work.connection, SpentMessage).values(hash=key, forget_at=forget_at)
    if not work.execute(row.on_conflict_do_nothing().returning(SpentMessage.hash)).first():
        raise Replayed(message_id)
