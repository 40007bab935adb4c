"""The directory sync: builds a plan from the entries, and applies it unless suspiciously many people are missing."""

from dataclasses import replace

from sqlalchemy import select, update

from vho.core import batching, clock_guard
from vho.core.actors import Actor
from vho.core.batching import Progress
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome, SyncRun
from vho.models.external_ids import ExternalId
from vho.models.imports import Plan
from vho.models.people import Person
from vho.people.directories import directories
from vho.people.organisations import organisations
from vho.provisioning.directory import adoption, groups, runs
from vho.provisioning.directory.connection_test import NOBODY_FOUND, read_interactively
from vho.provisioning.directory.reader import Snapshot, read
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.plans import apply, plans
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.diff import FOREIGN_DOMAIN
from vho.provisioning.plans.plans import PlanState

READING_SECONDS = 15 * 60
FEWEST_SUSPICIOUS = 3
SUSPICIOUS_SHARE = 1 / 5


class TooManyMissing(Refusal):
    pass


class Comparison:
    """The entries that were read, compared with the people linked to this directory."""

    def __init__(self, work: Work, directory: Directory, snapshot: Snapshot) -> None:
        self.directory, self.groups = directory, snapshot.groups
        entries = adoption.mark_awaiting_adoption(work, directory, snapshot.entries)
        foreign = directories.foreign_domains(work, directory.organisation_id)
        entries = [
            replace(e, alias_error=FOREIGN_DOMAIN) if (e.alias or "").rpartition("@")[2] in foreign else e
            for e in entries
        ]
        left_at = ExternalId.suspended_at.label("left_at")
        linked = select(ExternalId.external_id, Person.id, Person.suspended_at, left_at)
        rows = work.execute(linked.join(Person).where(ExternalId.source == directories.source_key(directory))).all()
        keys = {entry.external_id for entry in entries}
        self.before = sum(not row.suspended_at for row in rows)
        self.gone = [row.id for row in rows if row.external_id not in keys and not row.suspended_at]
        self.staying = [row.id for row in rows if row.external_id in keys]
        # A returning person's end date may have passed meanwhile.
        returning = {row.external_id for row in rows if row.left_at}
        renewed = {"expires": organisations.default_end(directory.organisation, work.today).isoformat()}
        self.entries = [
            replace(e, fields={**e.fields, **renewed}) if e.external_id in returning else e for e in entries
        ]

    def require_plausible(self, *, accepted: int) -> None:
        gone = len(self.gone)
        if 0 < gone <= accepted:
            return
        if not self.entries:
            raise TooManyMissing(NOBODY_FOUND)
        if gone >= FEWEST_SUSPICIOUS and gone > self.before * SUSPICIOUS_SHARE:
            raise TooManyMissing(
                _(
                    "{gone} of {before} people are missing from the directory, so nobody was changed. "
                    "Check the filter. If they have really left, accept this run.",
                    gone=gone,
                    before=self.before,
                )
            )

    def draft(self, runtime: Runtime, actor: Actor) -> int:
        source = Source(SourceType.DIRECTORY, self.directory.organisation_id, self.directory.id)
        with runtime.reading(actor) as work:
            entries = groups.GroupMapping(work, self.directory, self.groups).with_groups(self.entries)
        return plans.draft(runtime, actor, source, entries, title=self.directory.name, gone=self.gone)


def dry_run(runtime: Runtime, actor: Actor, directory_id: int) -> int:
    """Returns the ID of a plan that can be viewed but not confirmed."""
    directory, snapshot = read_interactively(runtime, actor, directory_id)
    with runtime.reading(actor) as work:
        comparison = Comparison(work, directory, snapshot)
    return comparison.draft(runtime, actor)


def sync(
    runtime: Runtime, actor: Actor, directory_id: int, *, accept: int | None = None, progress: Progress | None = None
) -> SyncRun:
    """A refusal that stops the run is recorded in it, not raised."""
    with runtime.writing(actor) as work:
        if accept is not None:
            runs.request(work, directory_id, accept=accept)
        active = runs.begin(work, directory_id)
    outcome = SyncOutcome.FAILED
    cause: Phrase | str = runs.CUT_SHORT
    try:
        cause = _sync(runtime, actor, active, progress) or ""
        outcome = SyncOutcome.DONE
    except Refusal as refusal:
        outcome = SyncOutcome.STOPPED if isinstance(refusal, TooManyMissing) else SyncOutcome.FAILED
        cause = refusal.reason
    finally:
        with runtime.writing(actor) as work:
            run = runs.finish(work, active, outcome, cause)
    return run


def _sync(runtime: Runtime, actor: Actor, active: runs.ActiveRun, progress: Progress | None) -> Phrase | None:
    """Returns the snapshot's warning."""
    directory = active.directory
    with runtime.reading(actor) as work:
        server = directories.server_of(work, directory)
    snapshot = read(runtime, directory, server, work.now, seconds=READING_SECONDS)
    with runtime.reading(actor) as work:
        comparison = Comparison(work, directory, snapshot)
    with runtime.writing(actor) as work:
        runs.unchecked_update(work, active, found=len(snapshot.entries), gone=len(comparison.gone))
    comparison.require_plausible(accepted=active.accepted)
    groups.unchecked_apply(runtime, actor, directory, snapshot.groups)
    _apply(runtime, actor, active, comparison.draft(runtime, actor), progress)
    _extend_accounts(runtime, actor, directory, comparison.staying)
    return snapshot.warning


def _apply(runtime: Runtime, actor: Actor, active: runs.ActiveRun, plan_id: int, progress: Progress | None) -> None:
    """Most runs change nobody. Of their plans only the latest is kept, and only if it has invalid entries."""
    with runtime.writing(actor) as work:
        planned = select(SyncRun.id, SyncRun.plan_id).join(Plan, Plan.id == SyncRun.plan_id)
        idle = planned.where(Plan.state == PlanState.DRAFT, SyncRun.directory_id == active.directory.id)
        for earlier in work.execute(idle).all():
            plans.unchecked_discard(work, plans.find(work, earlier.plan_id, locked=True))
            work.execute(update(SyncRun).where(SyncRun.id == earlier.id).values(plan_id=None))
        plan, counts = plans.find(work, plan_id, locked=True), _counts(work, plan_id)
        if counts.keys() <= {Action.UNCHANGED}:
            plans.unchecked_discard(work, plan)
            runs.unchecked_update(work, active, counts=counts)
            return
        runs.unchecked_update(work, active, counts=counts, plan_id=plan_id)
        if counts.keys() <= {Action.UNCHANGED, Action.FAULTY}:
            revocations = (row.change.fields for row in plans.rows(work, plan, Action.FAULTY, limit=plan.total))
            if not any(revocations):
                return
        apply.unchecked_confirm(work, plan)
    apply.run(runtime, plan_id, progress)
    with runtime.writing(actor) as work:
        runs.unchecked_update(work, active, counts=_counts(work, plan_id))
        obstacle = plans.obstacle(work, plans.find(work, plan_id))
    if obstacle:
        raise Refusal(obstacle)


def _counts(work: Work, plan_id: int) -> dict[Action, int]:
    return {action: count for action, count in plans.counts(work, plans.find(work, plan_id)).items() if count}


def _extend_accounts(runtime: Runtime, actor: Actor, directory: Directory, people: list[int]) -> None:
    """Extends accounts, unaudited. One that expired for lack of a sync is renewed, but not one that was ended."""
    with runtime.reading(actor) as work:
        end, earliest = organisations.default_end(directory.organisation, work.today), work.today
        if directory.synced_at:
            last_day = directory.synced_at.astimezone(work.settings.zone).date()
            earliest = min(earliest, organisations.default_end(directory.organisation, last_day))
        needs_change = (Person.expires_on >= earliest) & (Person.expires_on < end)
        if clock_guard.is_trusted(work):  # A date beyond the limit comes from a run whose clock was ahead.
            needs_change |= Person.expires_on > organisations.latest_end(directory.organisation, work.today)
        is_due = Person.directory_id == directory.id, needs_change
        due = set(work.execute(select(Person.id).where(*is_due)).scalars()).intersection(people)
    for batch in batching.of(runtime, sorted(due)):
        with runtime.writing(actor) as work:
            work.execute(update(Person).where(Person.id.in_(batch), *is_due).values(expires_on=end))
