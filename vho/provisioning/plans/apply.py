"""Confirming a plan, applying it in batches, and withdrawing the people whom it created.

A batch's changes, its mail and the plan's cursor commit together, so a run that resumes after a crash neither repeats
nor misses a row.
"""

from collections.abc import Iterator
from dataclasses import replace

from sqlalchemy import Select, func, select

from vho.core import audit, batching, outbox
from vho.core.actors import Actor, Right
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.imports import Plan, PlanRow
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.accounts.usernames import Suggestions
from vho.people.lifecycle import lifecycle
from vho.people.roles import deferred, roles
from vho.provisioning.entries import Entry, SourceType
from vho.provisioning.plans import admission, changes, inviting, plans, serialisation
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.inviting import InvitationMethod
from vho.provisioning.plans.latecomers import Latecomers
from vho.provisioning.plans.plans import PlanState

READ_AT_ONCE = 25


def confirm(
    work: Work,
    plan_id: int,
    *,
    cohort_id: int | None = None,
    admits_known: bool = True,
    way: str = InvitationMethod.NEITHER,
) -> None:
    """Confirms a file import, which `run` or the job applies. Without `admits_known`, only the new join the cohort."""
    plan = plans.find_import(work, plan_id, locked=True)
    if way not in tuple(InvitationMethod):
        raise InvalidInput({"way": _("Choose how they get their account.")})
    unchecked_confirm(work, plan, cohort_id=cohort_id, way=InvitationMethod(way))
    plan.admits_known = admits_known and cohort_id is not None
    plans.unchecked_delete_upload(work, plan)
    counts = {action.value: count for action, count in plans.counts(work, plan).items() if count}
    slug = work.db.get_one(Organisation, plan.organisation_id).slug
    audit.record(work, audit.Event.IMPORT_CONFIRMED, organisation=slug, plan=plan.id, counts=counts)


def unchecked_confirm(
    work: Work, plan: Plan, *, cohort_id: int | None = None, way: InvitationMethod = InvitationMethod.NEITHER
) -> None:
    """Confirms a locked plan of any source. A sync calls it after its own safety checks."""
    if plan.state != PlanState.DRAFT:
        raise Refusal(plans.CONFIRMED_ALREADY)
    if obstacle := plans.obstacle(work, plan):
        raise Refusal(obstacle)
    if way == InvitationMethod.INVITATIONS and not outbox.is_enabled(work.settings):
        raise InvalidInput({"way": _("No mail server is set up, so no mail can be sent.")})
    admission.check(work, plan, cohort_id)
    plan.state, plan.cohort_id, plan.way = PlanState.CONFIRMED.value, cohort_id, way.value
    plan.confirmed_at, plan.confirmed_by = work.now, work.actor.name
    plan.confirmer = deferred.stored(work.actor)


def run(runtime: Runtime, plan_id: int, progress: batching.Progress | None = None, *, yielding: bool = False) -> None:
    """Applies a confirmed plan as its confirmer. Runs may overlap; a `yielding` one stops when it notices another."""
    names, latecomers, expected = Suggestions(), Latecomers(), None
    for _round in batching.rounds(runtime):
        with runtime.writing() as work:
            plan = work.db.get(Plan, plan_id, with_for_update=True)
            if plan is None or plan.state != PlanState.CONFIRMED or (yielding and expected not in (None, plan.done)):
                return
            work.actor = deferred.current(work, plan.confirmed_by or "", plan.confirmer)
            _apply_batch(work, plan, names, latecomers)
        expected = plan.done
        if progress:
            progress(plan.done, plan.total)
        if plan.state != PlanState.CONFIRMED:
            return


def _reason_to_stop(work: Work, plan: Plan, organisation: Organisation, cohort: Cohort | None) -> Phrase | None:
    lacks_operator = plan.needs_operator and plan.kind == SourceType.FILE and not work.actor.is_operator
    if lacks_operator or not work.actor.may(Right.MANAGE_PEOPLE, plan.organisation_id):
        return _("Whoever confirmed this import no longer has the role for it. Import the file again to finish.")
    if plan.cohort_id and not cohort:
        return _("The cohort has been removed. Import the file again to finish.")
    return plans.SUSPENDED if organisation.suspended_at else None


def _apply_batch(work: Work, plan: Plan, names: Suggestions, latecomers: Latecomers) -> None:
    organisation = work.db.get_one(Organisation, plan.organisation_id)
    cohort = work.db.get(Cohort, plan.cohort_id) if plan.cohort_id else None
    plan.worked_at = work.now
    if reason := _reason_to_stop(work, plan, organisation, cohort):
        plan.state, plan.stopped_for = PlanState.STOPPED.value, serialisation.packed(reason)
        return
    done = plan.done
    latecomers.catch_up(work, plan)
    for number, change in batching.timeboxed(_pending_rows(work, plan)):
        if objections := latecomers.objections(work, change):
            applied = replace(change, action=Action.SKIPPED, errors=objections)
        elif change.action in (Action.CREATE, Action.END) or (change.person and _has_effect(plan, change)):
            applied = _apply_row(work, plan, change, cohort, names)
        elif change.twin and not change.person:
            # Erasure could not find a repeated row by its mistyped address, so its values are not kept.
            applied = replace(change, entry=Entry(place=change.entry.place), username="")
        else:
            applied = change
        if applied is not change:
            plans.unchecked_rewrite(work, plan, number, plans.without_hash(applied))
        done = number
    plan.done = done
    if not plans.read(work, plan, PlanRow.number > plan.done, limit=1):
        plan.state, plan.done = PlanState.DONE.value, plan.total


def _has_effect(plan: Plan, change: Change) -> bool:
    return bool(change.fields or change.row_key or plan.admits_known)


def _pending_rows(work: Work, plan: Plan) -> Iterator[tuple[int, Change]]:
    last = plan.done
    while some := plans.read(work, plan, PlanRow.number > last, limit=READ_AT_ONCE):
        yield from some.items()
        last = max(some)


def _apply_row(work: Work, plan: Plan, change: Change, cohort: Cohort | None, names: Suggestions) -> Change:
    """Applies one row in a savepoint. If it is refused, its revocations are retried on their own."""
    source = plans.source_of(plan)
    try:
        with work.db.begin_nested():
            # SQLAlchemy emits the SAVEPOINT only when the session's connection is first used.
            work.db.connection()
            account = changes.apply(work, source, change, cohort=cohort, names=names)
            applied = replace(change, person=account, username=account.username)
            if cohort and plan.admits_known and change.action in (Action.UPDATE, Action.UNCHANGED):
                applied = admission.admit(work, cohort, applied, account)
            if source.kind is SourceType.FILE:
                outcome = inviting.invite(work, plan.way, applied, applied.person or account)
                applied = replace(applied, invitation=outcome.value if outcome else None)
    except Refusal as refusal:
        reason = Phrase("{text}", {"text": refusal.reason}) if isinstance(refusal.reason, str) else refusal.reason
        errors = refusal.errors if isinstance(refusal, InvalidInput) else {"username": reason}
        skipped = replace(change, action=Action.SKIPPED, errors=errors)
        if change.action is Action.UPDATE and changes.applies_revocations(source, skipped):
            return _apply_row(work, plan, skipped, cohort, names)
        return skipped
    return applied


def unactivated(
    work: Work, plan: Plan, *, with_known: bool = False, offset: int = 0, limit: int | None = None
) -> list[Account]:
    """Those whom the plan created and who have not activated, in row order. `with_known` adds its other people."""
    found = _unactivated(plan, with_known).order_by(PlanRow.number).offset(offset).limit(limit)
    return [Account(*row) for row in work.execute(found)]


def unactivated_count(work: Work, plan: Plan, *, with_known: bool = False) -> int:
    return int(work.execute(select(func.count()).select_from(_unactivated(plan, with_known).subquery())).scalar_one())


def _unactivated(plan: Plan, with_known: bool) -> Select[*tuple[object, ...]]:
    people = accounts.SELECT_ACCOUNTS.join(PlanRow, PlanRow.person_id == Person.id)
    is_chosen = PlanRow.number <= plan.done if with_known else PlanRow.action == Action.CREATE
    return people.where(PlanRow.plan_id == plan.id, is_chosen, Person.activated_at.is_(None))


def withdraw(runtime: Runtime, actor: Actor, plan_id: int) -> int:
    """Stops the plan and erases its unactivated people, except administrators. Returns how many were erased."""
    with runtime.writing(actor) as work:
        plan = plans.find_import(work, plan_id, locked=True)
        if plan.state == PlanState.DRAFT:
            raise Refusal(_("This import has not been confirmed, so there is nobody to withdraw."))
        if plan.state == PlanState.CONFIRMED:
            plan.state, plan.stopped_for = PlanState.STOPPED.value, serialisation.packed(_("The import was withdrawn."))
        slug = work.db.get_one(Organisation, plan.organisation_id).slug
        audit.record(work, audit.Event.IMPORT_WITHDRAWN, organisation=slug, plan=plan.id)
    with runtime.reading(actor) as work:
        left, erased = unactivated(work, plan)[::-1], 0
    for _round in batching.rounds(runtime):
        if not left:
            break
        with runtime.writing(actor) as work:
            erased += sum(_erase_if_unused(work, left.pop()) for _turn in batching.timeboxed(range(len(left))))
    return erased


def _erase_if_unused(work: Work, account: Account) -> bool:
    unused = Person.activated_at.is_(None), Person.organisation_id == account.organisation_id, ~roles.HOLDS_A_ROLE
    erasable = select(Person.id).where(Person.id == account.id, Person.held_at.is_(None), *unused)
    if not work.execute(erasable.with_for_update()).first():
        return False
    lifecycle.erase(work, account)
    return True
