"""A plan's cohort: which ones it can take, and how the people who exist already join it."""

from dataclasses import replace
from datetime import date

from sqlalchemy import select

from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.models.imports import Plan
from vho.models.people import Organisation
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import cohort_membership, lifecycle
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, Details, details_of, to_columns
from vho.people.roles import roles
from vho.provisioning.entries import Entry, SourceType
from vho.provisioning.plans import summaries
from vho.provisioning.plans.changes import Action, Change

NEEDED = _(
    "Some new people have no relationship with the institution, and this organisation has no default one. "
    "Choose a cohort, or add a column “Relationship” to the file."
)


def open_cohorts(work: Work, plan: Plan) -> dict[int, Cohort]:
    """The cohorts that the plan's people can join, by ID."""
    still_open = select(Cohort).where(Cohort.organisation_id == plan.organisation_id, Cohort.ends_on >= work.today)
    return {cohort.id: cohort for cohort in work.db.scalars(still_open.order_by(Cohort.name))}


def is_needed(work: Work, plan: Plan) -> bool:
    """Whether a new person has no affiliation but a cohort's, since the organisation does not allow the default."""
    is_allowed = DEFAULT_AFFILIATION in work.db.get_one(Organisation, plan.organisation_id).affiliations
    return plan.kind == SourceType.FILE and not is_allowed and summaries.forecast(work, plan).affiliations[()] > 0


def check(work: Work, plan: Plan, cohort_id: int | None) -> None:
    if cohort_id is None:
        if is_needed(work, plan):
            raise InvalidInput({"cohort": NEEDED})
        return
    if not (cohort := open_cohorts(work, plan).get(cohort_id)):
        raise InvalidInput({"cohort": _("That cohort has ended or was removed. Choose another.")})
    if plan.earliest_end and plan.earliest_end < cohort.starts_on:
        fix = _("Choose another cohort: a row ends on {day}, before this one starts.", day=plan.earliest_end)
        raise InvalidInput({"cohort": fix})
    sample = cohort_membership.with_defaults(cohort, Details(surname=cohort.name[:1]))
    try:
        to_columns(work, work.db.get_one(Organisation, plan.organisation_id), sample, ValidationErrors(), None)
    except InvalidInput as invalid:
        fix = _("Change the cohort first, or choose another. {fix}", fix=next(iter(invalid.errors.values())))
        raise InvalidInput({"cohort": fix}) from None


def admit(work: Work, cohort: Cohort, change: Change, account: Account) -> Change:
    """Adds what it changed to the row. A member is left alone, so a corrected file revives nobody who has left."""
    former = cohort_membership.cohort_of(work, account)
    if former and former.id == cohort.id:
        return change
    account = accounts.lock_and_reload(work, account)
    roles.require_covers_roles_of(work, account)
    old, (starts, ends) = details_of(account), _dates(work.today, cohort, change.entry, account)
    new = replace(old, starts=starts.isoformat() if starts else "", expires=ends.isoformat())
    account = lifecycle.edit(work, account, new)
    cohort_membership.admit(work, cohort, account)
    dates = {"starts": (old.starts, new.starts), "expires": (old.expires, new.expires)}
    fields = {
        **change.fields,
        "cohort": (former.name if former else "", cohort.name),
        **{name: texts for name, texts in dates.items() if texts[0] != texts[1]},
    }
    return replace(change, action=Action.UPDATE, person=account, fields=fields, has_joined=True)


def _dates(today: date, cohort: Cohort, entry: Entry, account: Account) -> tuple[date | None, date]:
    """A date in the row comes first. An account that is in use never loses a day."""
    starts: date | None = cohort.starts_on
    ends = cohort.ends_on
    if account.activated_at and account.expires_on >= today:
        starts, ends = account.starts_on and min(account.starts_on, cohort.starts_on), max(account.expires_on, ends)
    if entry.fields.get("expires"):
        ends = account.expires_on
    return account.starts_on if entry.fields.get("starts") else starts and min(starts, ends), ends
