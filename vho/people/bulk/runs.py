"""A confirmed bulk action is stored as a run, with a row for each person. This starts, stops and reports on one."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass
from datetime import timedelta
from enum import StrEnum

from pydantic import TypeAdapter
from sqlalchemy import ColumnElement, func, insert, select, true, update

from vho.core.db.schema import is_row_id
from vho.core.errors import NotAllowed, NotFound, Refusal
from vho.core.i18n import Phrase, Texts, _, in_each_language
from vho.core.work import Work
from vho.models.bulk import BulkRow, BulkRun
from vho.models.people import Organisation, Person
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.roles import deferred

MOST_AT_ONCE = 10_000
KEPT = timedelta(days=7)

_REQUEST = TypeAdapter(BulkRequest)


class Outcome(StrEnum):
    WAITING = "waiting"
    UNSHOWN = "unshown"
    """Their letter is made, but its page has not been sent. If it never is, the letter is made again."""
    DONE = "done"
    SKIPPED = "skipped"


IS_OPEN = BulkRow.outcome.in_([Outcome.WAITING, Outcome.UNSHOWN])


@dataclass(frozen=True)
class Tally:
    total: int
    done: int
    waiting: int
    skipped: int

    @property
    def gone(self) -> int:
        """Deleted since the preview, or moved to an organisation that the reader cannot see."""
        return self.total - self.done - self.waiting - self.skipped


def require_few_enough(people: Collection[object]) -> None:
    if len(people) > MOST_AT_ONCE:
        raise Refusal(_("Choose at most {most} people at once.", most=MOST_AT_ONCE))


def start(
    work: Work, order: BulkRequest, person_ids: Sequence[int], left_out: Mapping[int, Phrase] | None = None
) -> BulkRun:
    """Changes nobody yet: `execution` does. `left_out` holds those of the people whom the preview skipped."""
    require_few_enough(person_ids)
    places = {person_id: number for number, person_id in enumerate(dict.fromkeys(person_ids))}
    found = select(Person.id, Person.organisation_id, Organisation.slug).join(Organisation)
    found = found.where(Person.id.in_(places), _is_visible(work)).order_by(Person.id)
    # The lock keeps them from being erased before their rows are written.
    people = work.execute(found.with_for_update(read=True, key_share=True, of=Person)).all()
    slugs = {row.slug for row in people if work.actor.may(order.action.right, row.organisation_id)}
    if not slugs:
        raise NotAllowed() if people else NotFound(_("None of these people is here any more."))
    run = BulkRun(
        action=order.action,
        request=_REQUEST.dump_python(order, mode="json"),
        organisations=sorted(slugs),
        started_at=work.now,
        started_by=work.actor.name,
        starter=deferred.stored(work.actor),
        total=len(places),
    )
    work.db.add(run)
    work.flush()
    reasons = {person_id: skipped_for(reason) for person_id, reason in (left_out or {}).items()}
    waiting = {"run_id": run.id, "outcome": Outcome.WAITING, "reason": {}}
    rows = [waiting | {"person_id": one.id, "number": places[one.id]} | reasons.get(one.id, {}) for one in people]
    work.connection.execute(insert(BulkRow), rows)
    return run


def request_of(run: BulkRun) -> BulkRequest:
    return _REQUEST.validate_python(run.request)


def skipped_for(reason: Phrase | str) -> dict[str, object]:
    """The values of a skipped person's row."""
    return {"outcome": Outcome.SKIPPED, "reason": in_each_language(reason)}


def find(work: Work, run_id: int, *, locked: bool = False) -> BulkRun:
    """For anyone who could have started it."""
    run = work.db.get(BulkRun, run_id, with_for_update=locked or None) if is_row_id(run_id) else None
    if run is None:
        raise NotFound(_("There is nothing at this address."))
    homes = work.execute(select(Organisation.id).where(Organisation.slug.in_(run.organisations))).scalars().all()
    # Once its organisations are closed, it is the operator's alone.
    for organisation_id in homes or [0]:
        work.actor.require(BulkAction(run.action).right, organisation_id)
    return run


def own_latest(work: Work, *, limit: int) -> list[BulkRun]:
    own = select(BulkRun).where(BulkRun.started_by == work.actor.name, BulkRun.started_at > work.now - KEPT)
    return list(work.db.scalars(own.order_by(BulkRun.finished_at.is_not(None), BulkRun.id.desc()).limit(limit)))


def stop(work: Work, run_id: int) -> None:
    """What is done stays done, and the others are reported as skipped."""
    unchecked_stop(work, find(work, run_id, locked=True), _("The action was stopped before their turn."))


def unchecked_stop(work: Work, run: BulkRun, reason: Phrase) -> None:
    work.execute(update(BulkRow).where(BulkRow.run_id == run.id, IS_OPEN).values(skipped_for(reason)))
    run.finished_at = run.finished_at or work.now
    run.printing += 1


def tally(work: Work, run: BulkRun) -> Tally:
    is_skipped = (BulkRow.outcome == Outcome.SKIPPED) & _is_visible(work)
    counts = select(BulkRun.done, func.count().filter(IS_OPEN), func.count().filter(is_skipped))
    rows = counts.select_from(BulkRun).outerjoin(BulkRow).outerjoin(Person).where(BulkRun.id == run.id)
    return Tally(run.total, *work.execute(rows.group_by(BulkRun.done)).one())


def skipped(work: Work, run: BulkRun, *, offset: int = 0, limit: int | None = None) -> list[tuple[Account, Texts]]:
    theirs = SELECT_ACCOUNTS.add_columns(BulkRow.reason).join(BulkRow, BulkRow.person_id == Person.id)
    theirs = theirs.where(BulkRow.run_id == run.id, BulkRow.outcome == Outcome.SKIPPED, _is_visible(work))
    found = work.execute(theirs.order_by(BulkRow.number).offset(offset).limit(limit))
    return [(Account(*row[:-1]), row.reason) for row in found]


def _is_visible(work: Work) -> ColumnElement[bool]:
    own = Person.organisation_id.in_({grant.organisation_id for grant in work.actor.grants})
    return true() if work.actor.is_operator else own
