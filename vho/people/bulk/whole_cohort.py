"""The runs by which a cohort's present people join a group that has taken it."""

from vho.core import batching
from vho.core.work import Work
from vho.people.bulk import runs
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.cohorts import cohort_groups
from vho.people.groups import groups


def start(work: Work, cohort_id: int, group_id: int) -> list[int]:
    """The ids of as many runs as their limit takes, or of none if nobody is missing. The job does them in order."""
    order = BulkRequest(BulkAction.JOIN, group_id=groups.find(work, group_id).id)
    person_ids = cohort_groups.missing(work, cohort_id, group_id)
    return [runs.start(work, order, part).id for part in batching.chunks(person_ids, runs.MOST_AT_ONCE)]
