"""Bulk actions on a cohort: choose, confirm, report. Only the people on the confirmation page are changed."""

from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.cohorts import wording
from admin.web.common import gate, paging
from admin.web.common.fields import SearchForm
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.people.accounts import listing
from vho.people.accounts.accounts import Account
from vho.people.accounts.listing import PeopleQuery
from vho.people.activation import invitations
from vho.people.cohorts import bulk, cohorts, queries
from vho.people.cohorts.bulk import MOST_AT_ONCE, BulkAction, BulkRequest, parse_ids
from vho.people.cohorts.queries import View
from vho.people.lifecycle import cohort_membership
from vho.people.organisations import organisations
from vho.web import current, notices
from vho.web.forms import BooleanField, Form, HiddenField, StringField

pages = Blueprint("actions", __name__, url_prefix="/<int:cohort_id>")


class ConfirmationForm(Form):
    people = HiddenField()
    seen_at = HiddenField()
    until = StringField(_("New last day"), type="date")
    extend = BooleanField(default=True)


@pages.get("/add")
def candidates(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_membership.managed(work, cohort_id)
        query = _search(work, cohort)
        page = paging.of(listing.count(work, query))
        people = listing.people(work, query, offset=page.offset, limit=page.limit)
        cohorts_by_person = queries.cohorts_of(work, people)
    return render_template(
        "cohorts/add.html",
        form=SearchForm(request.args),
        cohort=cohort,
        people=people,
        cohorts_by_person=cohorts_by_person,
        paging=page,
        today=work.today,
    )


@pages.get("/act")
def confirm(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort, order = _requested(work, cohort_id)
        return _confirmation(work, cohort, order, _chosen(work, cohort, order), ConfirmationForm())


@pages.post("/act")
def carry_out(cohort_id: int) -> ResponseReturnValue:
    form = ConfirmationForm()
    with gate.reading() as work:
        cohort, order = _requested(work, cohort_id)
        person_ids = _few_enough(form.people.data.split())
        with form.catching():
            order = replace(order, until=_until(work, cohort, order, form), seen_at=_moment(form.seen_at.data))
        if form.errors:
            return _confirmation(work, cohort, order, bulk.eligible(work, cohort, order, person_ids), form)
    report = bulk.carry_out(current.runtime(), gate.actor(), cohort, order, person_ids)
    words = wording.of(order.action, report.done)
    if report.skipped or report.gone or not report.done:
        return render_template("cohorts/report.html", cohort=cohort, report=report, words=words)
    return notices.done(words.done, "cohorts.show", cohort_id=cohort_id)


def requested_view() -> View:
    return next((view for view in View if view == request.args.get("view")), View.ALL)


def _requested(work: Work, cohort_id: int) -> tuple[Cohort, BulkRequest]:
    cohort = cohort_membership.find(work, cohort_id)
    try:
        action = BulkAction(request.args.get("action", BulkAction.EXTEND))
        old_start, old_end = _day("old_start"), _day("old_end")
    except ValueError:
        abort(404)
    work.actor.require(action.right, cohort.organisation_id)
    return cohort, BulkRequest(action, old_start=old_start, old_end=old_end)


def _day(name: str) -> date | None:
    return date.fromisoformat(request.args[name]) if name in request.args else None


def _chosen(work: Work, cohort: Cohort, order: BulkRequest) -> list[Account]:
    limit = MOST_AT_ONCE + 1
    if order.action is BulkAction.MOVE:
        people = queries.members_dated(work, cohort, order.old_start, order.old_end, limit=limit)
    elif request.args.get("whom") != "all":
        people = bulk.eligible(work, cohort, order, _few_enough(request.args.getlist("person")))
    elif order.action is BulkAction.ADMIT:
        people = listing.people(work, _search(work, cohort), limit=limit)
    else:
        people = queries.members(work, cohort, requested_view(), paging.search_words(), limit=limit)
    bulk.require_few_enough(people)
    return people


def _few_enough(texts: list[str]) -> set[int]:
    bulk.require_few_enough(texts)
    return parse_ids(texts)


def _search(work: Work, cohort: Cohort) -> PeopleQuery:
    return PeopleQuery(words=paging.search_words(), organisation=cohorts.organisation_of(work, cohort))


def _until(work: Work, cohort: Cohort, order: BulkRequest, form: ConfirmationForm) -> date | None:
    if order.action is BulkAction.EXTEND:
        return cohorts.read_last_day(work, cohort, form.until.data)
    return cohort.ends_on if order.action is BulkAction.ADMIT and form.extend.data else None


def _moment(text: str) -> datetime | None:
    with suppress(ValueError, OverflowError):
        return datetime.fromisoformat(text).astimezone(UTC)
    return None


def _confirmation(work: Work, cohort: Cohort, order: BulkRequest, chosen: list[Account], form: ConfirmationForm) -> str:
    reasons = bulk.skip_reasons(work, cohort, order, chosen)
    people = [account for account in chosen if account.id not in reasons]
    invited = invitations.states(work, people).values() if order.action is BulkAction.INVITE else ()
    form.people.data, form.seen_at.data = " ".join(str(account.id) for account in people), work.now.isoformat()
    is_later = cohort.ends_on >= work.today and all(account.expires_on < cohort.ends_on for account in people)
    if is_later and not form.is_submitted():
        form.until.data = cohort.ends_on.isoformat()
    return render_template(
        "cohorts/confirm.html",
        cohort=cohort,
        order=order,
        words=wording.of(order.action, len(people)),
        people=people,
        skipped=[(account, reasons[account.id]) for account in chosen if account.id in reasons],
        letters=sum(invitation.state is invitations.InvitationState.PRINTED for invitation in invited),
        latest=organisations.latest_end(cohorts.organisation_of(work, cohort), work.today),
        erased_on=work.today + timedelta(days=work.settings.accounts.grace_days),
        today=work.today,
        form=form if people else None,
    )
