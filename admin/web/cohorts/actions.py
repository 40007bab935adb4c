"""Acting on many people: choose, confirm, and read what came of it. Only those on the confirming page are touched."""

from collections.abc import Mapping
from contextlib import suppress
from dataclasses import replace
from datetime import UTC, date, datetime, timedelta

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.cohorts import wording
from admin.web.common import gate, paging
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.models.cohorts import Cohort
from vho.people.accounts import listing
from vho.people.accounts.accounts import Account
from vho.people.accounts.listing import PeopleQuery
from vho.people.activation import invitations
from vho.people.cohorts import bulk, cohorts
from vho.people.cohorts import queries as cohort_queries
from vho.people.cohorts.bulk import MOST_AT_ONCE, BulkAction, BulkRequest, numbers
from vho.people.cohorts.queries import View
from vho.people.lifecycle import cohort_defaults
from vho.people.organisations import organisations
from vho.web import current, notices

pages = Blueprint("actions", __name__, url_prefix="/<int:cohort_id>")


@pages.get("/add")
def candidates(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_defaults.managed(work, cohort_id)
        query = _search(work, cohort)
        page = paging.of(listing.count(work, query))
        people = listing.people(work, query, offset=page.offset, limit=page.limit)
        homes = cohort_queries.cohorts_of(work, people)
    return render_template(
        "cohorts/add.html", cohort=cohort, words=query.words, people=people, homes=homes, paging=page, today=work.today
    )


@pages.get("/act")
def confirm(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort, order = _ordered(work, cohort_id)
        return _confirmation(work, cohort, order, _chosen(work, cohort, order), {})


@pages.post("/act")
def carry_out(cohort_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        cohort, order = _ordered(work, cohort_id)
        person_ids = _few_enough(request.form.get("people", "").split())
        try:
            order = replace(order, until=_until(work, cohort, order), seen_at=_seen_at())
        except InvalidInput as faulty:
            people = bulk.within_reach(work, cohort, order, person_ids)
            return _confirmation(work, cohort, order, people, faulty.faults)
    report = bulk.carry_out(current.runtime(), gate.actor(), cohort, order, person_ids)
    words = wording.of(order.action, report.done)
    if report.skipped or report.gone or not report.done:
        return render_template("cohorts/report.html", cohort=cohort, report=report, words=words)
    notices.say(words.done)
    return redirect(url_for("cohorts.show", cohort_id=cohort_id), 303)


def view_asked_for() -> View:
    return next((view for view in View if view == request.args.get("view")), View.ALL)


def _ordered(work: Work, cohort_id: int) -> tuple[Cohort, BulkRequest]:
    cohort = cohort_defaults.find(work, cohort_id)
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
        people = cohort_queries.members_dated(work, cohort, order.old_start, order.old_end, limit=limit)
    elif request.args.get("whom") != "all":
        people = bulk.within_reach(work, cohort, order, _few_enough(request.args.getlist("person")))
    elif order.action is BulkAction.ADMIT:
        people = listing.people(work, _search(work, cohort), limit=limit)
    else:
        people = cohort_queries.members(work, cohort, view_asked_for(), paging.search_words(), limit=limit)
    bulk.require_few_enough(people)
    return people


def _few_enough(texts: list[str]) -> set[int]:
    bulk.require_few_enough(texts)
    return numbers(texts)


def _search(work: Work, cohort: Cohort) -> PeopleQuery:
    return PeopleQuery(words=paging.search_words(), organisation=cohorts.organisation_of(work, cohort))


def _until(work: Work, cohort: Cohort, order: BulkRequest) -> date | None:
    if order.action is BulkAction.EXTEND:
        return cohorts.read_last_day(work, cohort, request.form.get("until", ""))
    return cohort.ends_on if order.action is BulkAction.ADMIT and "extend" in request.form else None


def _seen_at() -> datetime | None:
    with suppress(ValueError, OverflowError):
        return datetime.fromisoformat(request.form.get("seen_at", "")).astimezone(UTC)
    return None


def _confirmation(
    work: Work, cohort: Cohort, order: BulkRequest, chosen: list[Account], faults: Mapping[str, Phrase]
) -> str:
    reasons = bulk.passed_over(work, cohort, order, chosen)
    people = [account for account in chosen if account.id not in reasons]
    invited = invitations.states(work, people).values() if order.action is BulkAction.INVITE else ()
    is_later = all(account.expires_on < cohort.ends_on for account in people)
    proposed = cohort.ends_on.isoformat() if is_later and cohort.ends_on >= work.today else ""
    return render_template(
        "cohorts/confirm.html",
        cohort=cohort,
        order=order,
        words=wording.of(order.action, len(people)),
        people=people,
        skipped=[(account, reasons[account.id]) for account in chosen if account.id in reasons],
        letters=sum(invitation.state is invitations.InvitationState.PRINTED for invitation in invited),
        until=request.form.get("until", proposed),
        latest=organisations.latest_end(cohorts.organisation_of(work, cohort), work.today),
        erased_on=work.today + timedelta(days=work.settings.accounts.grace_days),
        now=work.now,
        today=work.today,
        faults=faults if people else {},
    )
