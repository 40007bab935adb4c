"""What a plan's preview could not see: the people registered since, and the codes that other imports have given."""

from datetime import timedelta

from sqlalchemy import Select, select

from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.models.people import Person
from vho.people.organisations import organisations
from vho.provisioning.entries import Entry, SourceType
from vho.provisioning.plans import file_rows, likeness, lookalikes, matching
from vho.provisioning.plans.changes import ADDED_MEANWHILE, Action, Change
from vho.provisioning.plans.lookalikes import Lookalikes

LONGEST_DRAFTING = timedelta(hours=1)


class Latecomers:
    """One run keeps one, so that each batch reads only those who came since the last."""

    def __init__(self) -> None:
        self._index, self._newest = Lookalikes(), 0
        self._done: dict[int, int] = {}
        self._code_holders: dict[str, int] = {}

    def catch_up(self, work: Work, plan: Plan) -> None:
        if plan.newest_person_id is None:
            return
        organisations.lock_by_id(work, plan.organisation_id)  # So that two imports take turns.
        after, self._newest = max(self._newest, plan.newest_person_id), lookalikes.newest_person_id(work)
        is_own = select(PlanRow.number).where(PlanRow.plan_id == plan.id, PlanRow.person_id == Person.id).exists()
        since = Person.id.between(after + 1, self._newest)
        people = lookalikes.load(work, plan.organisation_id, since, ~is_own)
        self._index.add(people.items())
        for other, done in work.execute(_other_imports(plan)).all():
            if done > (seen := self._done.get(other, 0)):
                updated = PlanRow.plan_id == other, PlanRow.action == Action.UPDATE, PlanRow.number > seen
                changed = Person.id.in_(select(PlanRow.person_id).where(*updated, PlanRow.number <= done))
                people |= lookalikes.load(work, plan.organisation_id, changed)
                self._done[other] = done
        self._code_holders |= {code: number for number, traits in people.items() for code in traits.codes}

    def objections(self, work: Work, change: Change) -> dict[str, Phrase]:
        """By field: why the row cannot be applied as it was previewed."""
        entry = change.usable_entry
        if change.action not in (Action.CREATE, Action.UPDATE) or matching.is_migration(entry):
            return {}
        if change.action is Action.CREATE and self._resemble(entry):
            return {"username": ADDED_MEANWHILE}
        holders = (
            (name, self._code_holders.get(likeness.code_key(text)))
            for name in change.fields.keys() & likeness.CODES
            for text in entry.attributes.get(name, ())
        )
        others = {name: one for name, one in holders if one not in (None, change.person and change.person.id)}
        usernames = {
            name: work.execute(select(Person.username).where(Person.id == one)).scalar() for name, one in others.items()
        }
        return {name: file_rows.code_taken(username) for name, username in usernames.items() if username}

    def _resemble(self, entry: Entry) -> bool:
        """Whether the preview would not have taken the row for a new person."""
        if not self._index.traits:
            return False
        claim, is_like = (
            likeness.of_entry(entry),
            likeness.is_very_likely if matching.has_key(entry) else likeness.is_likely,
        )
        others = (self._index.traits[number] for number in self._index.candidates(claim))
        return any(is_like(claim, other) or likeness.shares_code(claim, other) for other in others)


def _other_imports(plan: Plan) -> Select[int, int]:
    others = Plan.organisation_id == plan.organisation_id, Plan.kind == SourceType.FILE, Plan.id != plan.id
    return select(Plan.id, Plan.done).where(*others, Plan.worked_at >= plan.made_at - LONGEST_DRAFTING)
