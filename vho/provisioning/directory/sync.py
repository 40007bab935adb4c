"""Turns what a directory holds into a plan, and applies it unless it looks like an accident."""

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
from vho.models.people import Person
from vho.people.directories import directories
from vho.people.organisations import organisations
from vho.provisioning.directory import adoption, groups, runs
from vho.provisioning.directory.connection_test import read_while_waiting
from vho.provisioning.directory.reader import Reading, read
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.plans import apply, plans
from vho.provisioning.plans.changes import Action
from vho.provisioning.plans.plans import Plan, PlanState

READING_SECONDS = 15 * 60
FEWEST_SUSPICIOUS = 3
SUSPICIOUS_SHARE = 1 / 5
FOREIGN = _("This domain is another organisation’s, so this person signs in with their username.")


class TooFew(Refusal):
    pass


class Comparison:
    """The entries that were read, beside the people who have come from this directory."""

    def __init__(self, work: Work, directory: Directory, reading: Reading) -> None:
        self.directory, self.groups = directory, reading.groups
        entries = adoption.hold_back(work, directory, reading.entries)
        foreign = directories.foreign_domains(work, directory)
        entries = [
            replace(e, alias_fault=FOREIGN) if (e.alias or "").rpartition("@")[2] in foreign else e for e in entries
        ]
        theirs = select(
            ExternalId.external_id, Person.id, Person.suspended_at, ExternalId.suspended_at.label("left_at")
        )
        rows = work.execute(theirs.join(Person).where(ExternalId.source == directories.source_key(directory))).all()
        keys = {entry.external_id for entry in entries}
        self.before = sum(not row.suspended_at for row in rows)
        self.gone = [row.id for row in rows if row.external_id not in keys and not row.suspended_at]
        self.staying = [row.id for row in rows if row.external_id in keys]
        # Whoever comes back may have run past their end date meanwhile.
        back = {row.external_id for row in rows if row.left_at}
        renewed = {"expires": organisations.default_end(directory.organisation, work.today).isoformat()}
        self.entries = [replace(e, fields={**e.fields, **renewed}) if e.external_id in back else e for e in entries]

    def require_plausible(self, *, accepted: int) -> None:
        gone = len(self.gone)
        if 0 < gone <= accepted:
            return
        if not self.entries:
            raise TooFew(_("Nobody was found. Check the base DN and the filter, and what the bind DN may read."))
        if gone >= FEWEST_SUSPICIOUS and gone > self.before * SUSPICIOUS_SHARE:
            raise TooFew(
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
            entries = groups.Grouping(work, self.directory, self.groups).placed(self.entries)
        return plans.draft(runtime, actor, source, entries, title=self.directory.name, gone=self.gone)


def dry_run(runtime: Runtime, actor: Actor, directory_id: int) -> int:
    """Returns the id of a plan, which is there only to be read."""
    directory, reading = read_while_waiting(runtime, actor, directory_id)
    with runtime.reading(actor) as work:
        comparison = Comparison(work, directory, reading)
    return comparison.draft(runtime, actor)


def sync(
    runtime: Runtime, actor: Actor, directory_id: int, *, accept: int | None = None, progress: Progress | None = None
) -> SyncRun:
    """What stops the run is recorded in it, not raised."""
    with runtime.writing(actor) as work:
        if accept is not None:
            runs.request(work, directory_id, accept=accept)
        turn = runs.begin(work, directory_id)
    outcome = SyncOutcome.FAILED
    cause: Phrase | str = runs.CUT_SHORT
    try:
        cause = _sync(runtime, actor, turn, progress) or ""
        outcome = SyncOutcome.DONE
    except Refusal as refusal:
        outcome, cause = SyncOutcome.STOPPED if isinstance(refusal, TooFew) else SyncOutcome.FAILED, refusal.reason
    finally:
        with runtime.writing(actor) as work:
            run = runs.finish(work, turn, outcome, cause)
    return run


def _sync(runtime: Runtime, actor: Actor, turn: runs.Turn, progress: Progress | None) -> Phrase | None:
    """Returns the reading's warning."""
    directory = turn.directory
    with runtime.reading(actor) as work:
        server = directories.server_of(work, directory)
    reading = read(runtime, directory, server, work.now, seconds=READING_SECONDS)
    with runtime.reading(actor) as work:
        comparison = Comparison(work, directory, reading)
    with runtime.writing(actor) as work:
        runs.unchecked_update(work, turn, found=len(reading.entries), gone=len(comparison.gone))
    comparison.require_plausible(accepted=turn.accepted)
    groups.unchecked_apply(runtime, actor, directory, reading.groups)
    _apply(runtime, actor, turn, comparison.draft(runtime, actor), progress)
    _move_end_dates(runtime, actor, directory, comparison.staying)
    return reading.warning


def _apply(runtime: Runtime, actor: Actor, turn: runs.Turn, plan_id: int, progress: Progress | None) -> None:
    """Most runs change nobody. Of their plans only the latest is kept, and only for its faulty entries."""
    with runtime.writing(actor) as work:
        idle = (
            select(SyncRun.id, SyncRun.plan_id)
            .join(Plan, Plan.id == SyncRun.plan_id)
            .where(Plan.state == PlanState.DRAFT)
        )
        for earlier in work.execute(idle.where(SyncRun.directory_id == turn.directory.id)).all():
            plans.unchecked_discard(work, plans.find(work, earlier.plan_id, locked=True))
            work.execute(update(SyncRun).where(SyncRun.id == earlier.id).values(plan_id=None))
        plan, counts = plans.find(work, plan_id, locked=True), _counts(work, plan_id)
        if counts.keys() <= {Action.UNCHANGED}:
            plans.unchecked_discard(work, plan)
            runs.unchecked_update(work, turn, counts=counts)
            return
        runs.unchecked_update(work, turn, counts=counts, plan_id=plan_id)
        if counts.keys() <= {Action.UNCHANGED, Action.FAULTY} and not _withdraws(work, plan):
            return
        apply.unchecked_confirm(work, plan)
    apply.run(runtime, plan_id, progress)
    with runtime.writing(actor) as work:
        runs.unchecked_update(work, turn, counts=_counts(work, plan_id))
        obstacle = plans.obstacle(work, plans.find(work, plan_id))
    if obstacle:
        raise Refusal(obstacle)


def _withdraws(work: Work, plan: Plan) -> bool:
    return any(row.change.fields for row in plans.rows(work, plan, Action.FAULTY, limit=plan.total))


def _counts(work: Work, plan_id: int) -> dict[Action, int]:
    return {action: count for action, count in plans.counts(work, plans.find(work, plan_id)).items() if count}


def _move_end_dates(runtime: Runtime, actor: Actor, directory: Directory, people: list[int]) -> None:
    """The run is its record. An account that ran out for want of a sync comes back, but not one that was ended."""
    with runtime.reading(actor) as work:
        end, earliest = organisations.default_end(directory.organisation, work.today), work.today
        if directory.synced_at:
            last_day = directory.synced_at.astimezone(work.settings.zone).date()
            earliest = min(earliest, organisations.default_end(directory.organisation, last_day))
        is_off = (Person.expires_on >= earliest) & (Person.expires_on < end)
        if clock_guard.is_trusted(work):  # Only a run on a fast clock has put a date beyond the longest stay.
            is_off |= Person.expires_on > organisations.latest_end(directory.organisation, work.today)
        is_due = Person.directory_id == directory.id, is_off
        due = set(work.execute(select(Person.id).where(*is_due)).scalars()).intersection(people)
    for batch in batching.of(runtime, sorted(due)):
        with runtime.writing(actor) as work:
            work.execute(update(Person).where(Person.id.in_(batch), *is_due).values(expires_on=end))
