"""The list of cohorts, and one cohort's page."""

from flask import Blueprint, render_template

from admin.web.cohorts import actions, edit, sponsor, wording
from admin.web.common import gate, paging
from admin.web.common.fields import SearchForm
from admin.web.common.navigation import holds_anywhere
from vho.core import outbox
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.activation import invitations
from vho.people.cohorts import cohorts, queries, renewals, troubles
from vho.people.cohorts.bulk import BulkAction
from vho.people.cohorts.queries import View
from vho.people.lifecycle import cohort_membership
from vho.people.organisations import organisations
from vho.web.forms import SelectField

pages = Blueprint("cohorts", __name__, url_prefix="/admin/cohorts")
for topic in (edit, actions, sponsor):
    pages.register_blueprint(topic.pages)

MENU = (
    BulkAction.EXTEND,
    BulkAction.INVITE,
    BulkAction.SUSPEND,
    BulkAction.RESUME,
    BulkAction.END,
    BulkAction.DISMISS,
)
PRESELECTED = {View.PENDING: BulkAction.INVITE, View.SUSPENDED: BulkAction.RESUME}


class MembersForm(SearchForm):
    action = SelectField(_("What to do"))


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        page = paging.of(queries.count_cohorts(work))
        return render_template(
            "cohorts/index.html",
            summaries=queries.cohorts(work, offset=page.offset, limit=page.limit),
            several=len(organisations.open_to(work, Right.SEE_PEOPLE)) > 1,
            paging=page,
            today=work.today,
            may_add=holds_anywhere(Right.MANAGE_PEOPLE),
        )


@pages.get("/<int:cohort_id>")
def show(cohort_id: int) -> str:
    view, words = actions.requested_view(), paging.search_words()
    with gate.reading() as work:
        cohort, has_mail = cohort_membership.find(work, cohort_id), outbox.is_enabled(work.settings)
        totals = queries.count_members(work, cohort)
        counts = queries.count_members(work, cohort, words) if words else totals
        page = paging.of(counts[view])
        people = queries.members(work, cohort, view, words, offset=page.offset, limit=page.limit)
        invited = invitations.states(work, people)
        allowed = [action for action in MENU if work.actor.may(action.right, cohort.organisation_id)]
        return render_template(
            "cohorts/show.html",
            cohort=cohort,
            organisation=cohorts.organisation_of(work, cohort),
            groups=cohorts.group_names(work, cohort),
            renewal=renewals.state_of(work, cohort),
            troubles=troubles.of(work, cohort),
            totals=totals,
            counts=counts,
            view=view,
            form=MembersForm(q=words, action=PRESELECTED.get(view)),
            people=[account for account in people if account.id in invited],  # The rest were deleted meanwhile.
            invitations=invited,
            paging=page,
            today=work.today,
            has_mail=has_mail,
            may_manage=work.actor.may(Right.MANAGE_PEOPLE, cohort.organisation_id),
            actions={a: wording.of(a).title for a in allowed if has_mail or a is not BulkAction.INVITE},
        )
