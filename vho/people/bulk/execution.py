"""Carrying out a run in batches. Any number of workers may try at once: each batch locks the run."""

from collections.abc import Sequence
from dataclasses import replace

from sqlalchemy import select, update

from vho.core import batching
from vho.core.actors import Actor
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.bulk import BulkRow, BulkRun
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.activation.letters import Letter
from vho.people.bulk import actions, runs, skipping
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.bulk.runs import IS_OPEN, Outcome
from vho.people.roles import deferred

LETTERS_AT_ONCE = 250

NEEDS_NO_READER = BulkRun.finished_at.is_(None) & (BulkRun.action != BulkAction.LETTERS)
"""A letter's code is stored nowhere, so only the request that shows it can make it."""


def carry_out(runtime: Runtime, run_id: int) -> None:
    """Acts as whoever started the run, with the roles that they have at each batch."""
    for _round in batching.rounds(runtime):
        with runtime.writing() as work:
            run = work.db.scalar(select(BulkRun).where(BulkRun.id == run_id, NEEDS_NO_READER).with_for_update())
            if run is None:
                return
            work.actor = deferred.current(work, run.started_by, run.starter)
            try:
                runs.find(work, run_id)
            except Refusal:
                runs.unchecked_stop(work, run, _("Whoever confirmed the action no longer has the role for it."))
                return
            _do_batch(work, run, runs.request_of(run), _next(work, run, Outcome.WAITING, batching.SIZE))
            _finish_if_through(work, run)


def print_next(runtime: Runtime, actor: Actor, run_id: int) -> list[Letter]:
    """Makes the run's next letters, as many as one page holds."""
    with runtime.writing(actor) as work:
        run = runs.find(work, run_id, locked=True)
        if run.action != BulkAction.LETTERS:
            return []
        run.printing += 1
        attempt, order = run.printing, runs.request_of(run)
        lost = _next(work, run, Outcome.UNSHOWN, LETTERS_AT_ONCE)
        fresh = _next(work, run, Outcome.WAITING, LETTERS_AT_ONCE - len(lost))
    made: list[Letter] = []
    for person_ids, replaces in ((lost, run.printed_at), (fresh, order.replaces_up_to)):
        for batch in batching.of(runtime, person_ids):
            with runtime.writing(actor) as work:
                run = _still_printing(work, run_id, attempt)
                made += _do_batch(work, run, replace(order, replaces_up_to=replaces), batch)
    with runtime.writing(actor) as work:
        run = _still_printing(work, run_id, attempt)
        shown = update(BulkRow).where(BulkRow.run_id == run_id, BulkRow.outcome == Outcome.UNSHOWN)
        run.done += work.execute(shown.values(outcome=Outcome.DONE)).rowcount
        _finish_if_through(work, run)
    return made


def _still_printing(work: Work, run_id: int, attempt: int) -> BulkRun:
    run = runs.find(work, run_id, locked=True)
    if run.printing != attempt:
        raise Refusal(_("These letters were stopped or made again in another window. Go on there."))
    return run


def _next(work: Work, run: BulkRun, outcome: Outcome, limit: int) -> Sequence[int]:
    theirs = select(BulkRow.person_id).where(BulkRow.run_id == run.id, BulkRow.outcome == outcome)
    return work.execute(theirs.order_by(BulkRow.number).limit(limit)).scalars().all()


def _finish_if_through(work: Work, run: BulkRun) -> None:
    if not work.execute(select(BulkRow.number).where(BulkRow.run_id == run.id, IS_OPEN).limit(1)).first():
        run.finished_at = run.finished_at or work.now


def _do_batch(work: Work, run: BulkRun, order: BulkRequest, person_ids: Sequence[int]) -> list[Letter]:
    try:
        actions.lock_target(work, order)
        accounts.lock_all(work, person_ids)
        people = accounts.fetch(work, SELECT_ACCOUNTS.where(Person.id.in_(person_ids)))
        reasons = skipping.reasons(work, order, people)
    except Refusal as refusal:  # The cohort or the group is gone.
        _record(work, run, person_ids, runs.skipped_for(refusal.reason))
        return []
    made = []
    for account in sorted(people, key=lambda account: person_ids.index(account.id)):
        result = reasons.get(account.id) or _attempt(work, order, account)
        if isinstance(result, Letter):
            made.append(result)
            run.printed_at = work.now
            _record(work, run, [account.id], {"outcome": Outcome.UNSHOWN})
        elif result:
            _record(work, run, [account.id], runs.skipped_for(result))
        else:
            run.done += 1
            _record(work, run, [account.id], {"outcome": Outcome.DONE})
    return made


def _attempt(work: Work, order: BulkRequest, account: Account) -> Letter | Phrase | str | None:
    """A text says why the person was skipped."""
    try:
        return actions.apply(work, order, account)
    except InvalidInput as invalid:
        return next(iter(invalid.errors.values()))
    except Refusal as refusal:
        return refusal.reason


def _record(work: Work, run: BulkRun, person_ids: Sequence[int], values: dict[str, object]) -> None:
    work.execute(update(BulkRow).where(BulkRow.run_id == run.id, BulkRow.person_id.in_(person_ids)).values(values))
