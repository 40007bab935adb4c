"""Learns a verb's consequences by running it, so that what a page says cannot drift from what its button does."""

from collections.abc import Callable
from dataclasses import dataclass

from admin.consequences import authority
from admin.consequences.authority import Change
from vho.core.actors import Actor
from vho.core.errors import InvalidInput, NotFound, Refusal
from vho.core.i18n import Phrase
from vho.core.runtime import Runtime
from vho.core.work import Work

Verb = Callable[[Work], object]


@dataclass(frozen=True)
class Outlook:
    obstacle: Phrase | str | None = None
    """The verb's own refusal. A page shows it in place of the button."""
    change: Change | None = None


class _RollBack(Exception):
    def __init__(self, change: Change) -> None:
        self.change = change


def perform(work: Work, verb: Verb) -> Change:
    before = authority.read(work)
    verb(work)
    return Change(before, authority.read(work))


def rehearse(runtime: Runtime, actor: Actor, verb: Verb) -> Change:
    """Rolls the verb back. It must be short and touch only the database. Call this outside any transaction."""
    try:
        with runtime.writing(actor) as work:
            raise _RollBack(perform(work, verb))
    except _RollBack as rolled_back:
        return rolled_back.change


def outlook(runtime: Runtime, actor: Actor, verb: Verb) -> Outlook:
    try:
        return Outlook(change=rehearse(runtime, actor, verb))
    except NotFound:
        raise
    except InvalidInput as invalid:
        return Outlook(obstacle=next(iter(invalid.errors.values())))
    except Refusal as refusal:
        return Outlook(obstacle=refusal.reason)
