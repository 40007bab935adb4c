"""The people of a file's earlier version whom no row matches any more: a row may be theirs, under a corrected name."""

from collections import defaultdict
from collections.abc import Mapping, Set

from sqlalchemy import func, select

from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import likeness
from vho.provisioning.plans.likeness import Traits
from vho.provisioning.plans.lookalikes import NEIGHBOURS


class Absentees:
    def __init__(self, work: Work, people: Mapping[int, Traits], matched: Set[int]) -> None:
        self._people, self._by_word = people, defaultdict[str, list[int]](list)
        for number in sorted((_of_earlier_version(work, matched) - matched) & people.keys()):
            for word in people[number].words:
                self._by_word[word].append(number)

    def resembling(self, claim: Traits) -> list[int]:
        """Half a name is enough here, unless something else tells the two apart."""
        sharing = (number for word in sorted(claim.words) for number in self._by_word.get(word, [])[-NEIGHBOURS:])
        return [number for number in sharing if not likeness.are_told_apart(claim, self._people[number])]


def _of_earlier_version(work: Work, matched: Set[int]) -> set[int]:
    """The people of the last import that had some of these, if at least half of them are here again."""
    applied = (
        select(func.max(Plan.id)).join(PlanRow).where(Plan.kind == SourceType.FILE, Plan.confirmed_at.is_not(None))
    )
    plan_id = work.execute(applied.where(PlanRow.person_id.in_(sorted(matched)[-NEIGHBOURS:]))).scalar()
    own = select(PlanRow.person_id).where(PlanRow.plan_id == plan_id, PlanRow.person_id.is_not(None))
    people: set[int] = set(work.execute(own).scalars())
    return people if 2 * len(people & matched) >= len(people) else set()
