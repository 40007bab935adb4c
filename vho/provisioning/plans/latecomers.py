"""The people who were registered after a plan's preview, such as by another version of the same file."""

from sqlalchemy import select

from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.models.people import Person
from vho.provisioning.entries import Entry
from vho.provisioning.plans import likeness, lookalikes, matching
from vho.provisioning.plans.lookalikes import Lookalikes


class Latecomers:
    """One run keeps one, so that each batch reads only those who came since the last."""

    def __init__(self) -> None:
        self._index, self._newest = Lookalikes(), 0

    def catch_up(self, work: Work, plan: Plan) -> None:
        if plan.newest_person_id is None:
            return
        after, self._newest = max(self._newest, plan.newest_person_id), lookalikes.newest_person_id(work)
        is_own = select(PlanRow.number).where(PlanRow.plan_id == plan.id, PlanRow.person_id == Person.id).exists()
        since = Person.id.between(after + 1, self._newest)
        self._index.add(lookalikes.load(work, plan.organisation_id, since, ~is_own).items())

    def resemble(self, entry: Entry) -> bool:
        """Whether the preview would not have taken the row for a new person."""
        if not self._index.traits or matching.is_migration(entry):
            return False
        claim, is_like = (
            likeness.of_entry(entry),
            likeness.is_very_likely if matching.has_key(entry) else likeness.is_likely,
        )
        others = (self._index.traits[number] for number in self._index.candidates(claim))
        return any(is_like(claim, other) or likeness.shares_code(claim, other) for other in others)
