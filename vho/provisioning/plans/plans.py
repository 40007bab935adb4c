"""Draft change plans: creating, reading and discarding them."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from datetime import date
from enum import StrEnum
from itertools import repeat

from sqlalchemy import ColumnElement, delete, func, insert, select, update

from vho.core import batching, sanitize
from vho.core.actors import Actor, Right
from vho.core.db.schema import is_row_id
from vho.core.errors import NotFound, Refusal
from vho.core.i18n import Phrase, _, ngettext
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.imports import Plan, PlanRow, Upload
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import lifecycle
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import lookalikes, serialisation
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.draft import decide_all
from vho.provisioning.plans.inviting import Outcome

ROWS_AT_ONCE = 250
LONGEST_TITLE = 200
NO_SUCH_PLAN = _("There is no such import. A preview is kept for a day, so you may need to upload the file again.")
CONFIRMED_ALREADY = _("This import has been confirmed already.")
SUSPENDED = _("This organisation is suspended or closed, so nobody can be registered in it.")


class PlanState(StrEnum):
    UNFINISHED = "unfinished"
    """Partly stored or partly deleted, and therefore hidden."""
    DRAFT = "draft"
    CONFIRMED = "confirmed"
    DONE = "done"
    STOPPED = "stopped"


@dataclass(frozen=True, slots=True)
class Row:
    number: int
    change: Change
    namesakes: list[Account]
    twin: Entry | None = None


def draft(
    runtime: Runtime,
    actor: Actor,
    source: Source,
    entries: Sequence[Entry],
    *,
    title: str,
    gone: Collection[int] = (),
    progress: batching.Progress | None = None,
) -> int:
    """Validates and stores the whole plan, and changes nobody. `gone` holds the IDs of the people to end."""
    stored, ends = [], []
    with runtime.reading(actor) as work:
        work.actor.require(Right.MANAGE_PEOPLE, source.organisation_id)
        newest = lookalikes.newest_person_id(work) if source.kind is SourceType.FILE else None
        for number, change in enumerate(decide_all(work, source, entries, gone), 1):
            stored.append({"number": number, **serialisation.to_columns(work, source, change)})
            if change.username and change.entry.fields.get("expires") and "starts" not in change.fields:
                ends.append(date.fromisoformat(change.fields["expires"][1]))
            if progress and number % ROWS_AT_ONCE == 0:
                progress(number, len(entries) + len(gone))
    with runtime.writing(actor) as work:
        plan = Plan(
            organisation_id=source.organisation_id,
            kind=source.kind.value,
            directory_id=source.directory_id,
            title=sanitize.strip_controls(title[:LONGEST_TITLE]),
            state=PlanState.UNFINISHED.value,
            made_at=work.now,
            made_by=actor.name,
            needs_operator=any(e.password_hash or e.legacy_value or e.mail_verified is not None for e in entries),
            earliest_end=min(ends, default=None),
            newest_person_id=newest,
            total=len(stored),
        )
        work.db.add(plan)
    remaining = list(batching.chunks(stored, ROWS_AT_ONCE))[::-1]
    for _round in batching.rounds(runtime):
        with runtime.writing(actor) as work:
            for _turn in batching.timeboxed(range(len(remaining))):
                _store(work, plan.id, remaining.pop())
            if not remaining:
                work.execute(update(Plan).where(Plan.id == plan.id).values(state=PlanState.DRAFT.value))
                break
    return plan.id


def _store(work: Work, plan_id: int, batch: list[dict[str, object]]) -> None:
    """Somebody may have been erased since the plan was checked."""
    existing = select(Person.id).where(Person.id.in_({row["person_id"] for row in batch} - {None}))
    known = {None, *work.execute(existing.order_by(Person.id).with_for_update(read=True, key_share=True)).scalars()}
    if kept := [row | {"plan_id": plan_id} for row in batch if row["person_id"] in known]:
        work.execute(insert(PlanRow), kept)


def source_of(plan: Plan) -> Source:
    return Source(SourceType(plan.kind), plan.organisation_id, plan.directory_id)


def find(work: Work, plan_id: int, *, locked: bool = False) -> Plan:
    work.flush()
    is_number = is_row_id(plan_id)
    plan = work.db.get(Plan, plan_id, with_for_update=locked or None, populate_existing=True) if is_number else None
    if plan is None or plan.state == PlanState.UNFINISHED or not work.actor.may(Right.SEE_PEOPLE, plan.organisation_id):
        raise NotFound(NO_SUCH_PLAN)
    work.actor.require(Right.MANAGE_PEOPLE, plan.organisation_id)
    return plan


def find_import(work: Work, plan_id: int, *, locked: bool = False) -> Plan:
    """A plan that an administrator may act on. Only its sync, which has safeguards, acts on a directory's plan."""
    plan = find(work, plan_id, locked=locked)
    if plan.kind != SourceType.FILE:
        raise NotFound(NO_SUCH_PLAN)
    return plan


def history(work: Work, organisation_id: int, *, offset: int = 0, limit: int = 50) -> list[Plan]:
    """The imports of files, newest first."""
    own = select(Plan).where(_of_files(work, organisation_id))
    return list(work.db.scalars(own.order_by(Plan.id.desc()).offset(offset).limit(limit)))


def history_count(work: Work, organisation_id: int) -> int:
    return int(work.execute(select(func.count(Plan.id)).where(_of_files(work, organisation_id))).scalar_one())


def _of_files(work: Work, organisation_id: int) -> ColumnElement[bool]:
    work.actor.require(Right.MANAGE_PEOPLE, organisation_id)
    is_import = (Plan.kind == SourceType.FILE) & (Plan.state != PlanState.UNFINISHED)
    return (Plan.organisation_id == organisation_id) & is_import


def counts(work: Work, plan: Plan) -> dict[Action, int]:
    found = select(PlanRow.action, func.count()).where(PlanRow.plan_id == plan.id).group_by(PlanRow.action)
    return dict.fromkeys(Action, 0) | {Action(action): count for action, count in work.execute(found)}


def names_people(work: Work, plan: Plan) -> bool:
    """Whether a row is about someone who exists."""
    known = select(PlanRow.number).where(PlanRow.plan_id == plan.id, PlanRow.person_id.is_not(None))
    return work.execute(known.limit(1)).first() is not None


def rows(
    work: Work, plan: Plan, kind: Action | Outcome | None = None, *, offset: int = 0, limit: int = 50
) -> list[Row]:
    """For display, so without password hashes."""
    chosen = [(PlanRow.invitation if isinstance(kind, Outcome) else PlanRow.action) == kind.value] if kind else []
    found = read(work, plan, *chosen, offset=offset, limit=limit)
    people = _people(work, plan, {number for change in found.values() for number in change.namesakes})
    numbers = {change.twin for change in found.values() if change.twin}
    others = read(work, plan, PlanRow.number.in_(numbers), limit=limit) if numbers else {}
    twins = {number: without_hash(change).entry for number, change in others.items()}
    return [
        Row(number, without_hash(one), [people[n] for n in one.namesakes if n in people], twins.get(one.twin or 0))
        for number, one in found.items()
    ]


def read(work: Work, plan: Plan, *which: ColumnElement[bool], offset: int = 0, limit: int) -> dict[int, Change]:
    """By row number."""
    own = select(PlanRow).where(PlanRow.plan_id == plan.id, *which).order_by(PlanRow.number)
    found = work.execute(own.offset(offset).limit(limit)).all()
    people = _people(work, plan, {row.person_id for row in found if row.person_id})
    return {row.number: serialisation.to_change(row.action, row.content, people.get(row.person_id)) for row in found}


def unchecked_rewrite(work: Work, plan: Plan, number: int, change: Change) -> None:
    row = update(PlanRow).where(PlanRow.plan_id == plan.id, PlanRow.number == number)
    work.execute(row, serialisation.to_columns(work, source_of(plan), change))


def without_hash(change: Change) -> Change:
    return replace(change, entry=replace(change.entry, password_hash=""))


def _people(work: Work, plan: Plan, person_ids: set[int]) -> dict[int, Account]:
    found = accounts.SELECT_ACCOUNTS.where(Person.id.in_(person_ids))
    return {row.id: Account(*row) for row in work.execute(found) if row.organisation_id == plan.organisation_id}


def obstacle(work: Work, plan: Plan) -> Phrase | None:
    """Why a draft cannot be confirmed now, or why a confirmed plan stopped."""
    if plan.state != PlanState.DRAFT:
        return serialisation.unpacked(plan.stopped_for) if plan.stopped_for else None
    organisation, found = work.db.get_one(Organisation, plan.organisation_id), counts(work, plan)
    if organisation.suspended_at:
        return SUSPENDED
    if plan.kind != SourceType.FILE:
        return None
    if plan.is_outdated:
        return _("Somebody in this file has been deleted since the preview was made. Upload the file again.")
    if count := found[Action.FAULTY]:
        return ngettext("Correct the {count} faulty row first.", "Correct the {count} faulty rows first.", count)
    if plan.needs_operator and not work.actor.is_operator:
        return _("This file holds data from an old identity provider, so only the operator can import it.")
    if organisation.quota is not None and (count := found[Action.CREATE]):
        room = max(0, organisation.quota - lifecycle.head_count(work, organisation))
        if count > room:
            return _(
                "The organisation’s limit of {quota} leaves room for {room} more, and this would add {count}. "
                "Delete accounts that have ended, or ask the operator for more.",
                quota=organisation.quota,
                room=room,
                count=count,
            )
    if count := found[Action.QUESTION]:
        return ngettext("Answer the {count} question first.", "Answer the {count} questions first.", count)
    return None


def discard(work: Work, plan_id: int) -> None:
    unchecked_discard(work, lock_draft(work, plan_id))


def unchecked_discard(work: Work, plan: Plan) -> None:
    """Hides the plan at once. Rows that this transaction has no time to delete are left to the purge job."""
    plan.state, plan.worked_at = PlanState.UNFINISHED.value, work.now
    unchecked_delete_upload(work, plan)
    unchecked_delete_batch(work, plan.id)


def unchecked_delete_upload(work: Work, plan: Plan) -> None:
    if work.execute(delete(Upload).where(Upload.plan_id == plan.id)).rowcount:
        work.has_erased = True


def unchecked_delete_batch(work: Work, plan_id: int) -> bool:
    """Deletes one batch of a hidden plan. True when nothing is left."""
    own = PlanRow.plan_id == plan_id
    some = select(PlanRow.number).where(own).limit(ROWS_AT_ONCE).correlate(None)
    for _turn in batching.timeboxed(repeat(None)):
        if work.execute(delete(PlanRow).where(own, PlanRow.number.in_(some))).rowcount < ROWS_AT_ONCE:
            work.execute(delete(Plan).where(Plan.id == plan_id))
            return True
    return False


def lock_draft(work: Work, plan_id: int) -> Plan:
    plan = find_import(work, plan_id, locked=True)
    if plan.state != PlanState.DRAFT:
        raise Refusal(CONFIRMED_ALREADY)
    return plan
