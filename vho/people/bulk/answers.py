"""What a bulk action must be told first, such as the last day. A bad answer is refused once, not for each person."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date

from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core.errors import ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.groups import Group
from vho.models.people import Organisation
from vho.people.accounts.accounts import Account
from vho.people.bulk import skipping
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.lifecycle.details import check_last_day
from vho.people.listing import choices

ASKING = (BulkAction.EXTEND, BulkAction.AFFILIATE, BulkAction.ADMIT, BulkAction.JOIN)


@dataclass(frozen=True, kw_only=True)
class Answers:
    until: str = ""
    affiliations: Sequence[str] = ()
    to_cohort: str = ""
    to_group: str = ""
    extend: bool = False


@dataclass(frozen=True)
class Options:
    """What any of the people's organisations allows. The people of the others are skipped."""

    organisations: list[Organisation]
    cohorts: dict[str, Cohort]
    groups: dict[str, Group]

    @property
    def affiliations(self) -> list[str]:
        return [name for name in AFFILIATIONS if any(name in home.affiliations for home in self.organisations)]

    @property
    def most_generous(self) -> Organisation:
        return max(self.organisations, key=lambda home: home.longest_months)


def options(work: Work, action: BulkAction, people: Sequence[Account]) -> Options:
    homes = [home for home in skipping.organisations_of(work, people) if work.actor.may(action.right, home.id)]
    cohorts = choices.cohorts(work, homes) if action is BulkAction.ADMIT else []
    groups = choices.groups(work, homes) if action is BulkAction.JOIN else []
    return Options(homes, {str(one.id): one for one in cohorts}, {str(one.id): one for one in groups})


def read(work: Work, action: BulkAction, typed: Answers, offered: Options) -> BulkRequest:
    errors, order = ValidationErrors(), BulkRequest(action)
    if action is BulkAction.EXTEND:
        order = BulkRequest(action, until=errors.cleaned("until", read_date, typed.until))
        check_last_day(work, offered.most_generous, order.until, errors, "until")
    elif action is BulkAction.AFFILIATE:
        order = BulkRequest(action, affiliations=tuple(dict.fromkeys(typed.affiliations)))
        if not order.affiliations or set(order.affiliations) - set(offered.affiliations):
            errors.add("affiliations", _("Tick one or more of these."))
    elif action is BulkAction.ADMIT:
        if cohort := offered.cohorts.get(typed.to_cohort):
            extends = typed.extend and cohort.ends_on >= work.today
            order = BulkRequest(action, cohort_id=cohort.id, until=cohort.ends_on if extends else None)
        else:
            errors.add("to_cohort", _("Choose one from the list."))
    elif action is BulkAction.JOIN:
        if not (group := offered.groups.get(typed.to_group)):
            errors.add("to_group", _("Choose one from the list."))
        order = BulkRequest(action, group_id=group.id if group else None, until=_group_end(work, typed.until, errors))
    errors.refuse()
    return order


def _group_end(work: Work, typed: str, errors: ValidationErrors) -> date | None:
    day = errors.cleaned("until", read_date, typed)
    if day and day < work.today:
        errors.add("until", _("Choose an end date on or after today, {today}.", today=work.today))
    return day
