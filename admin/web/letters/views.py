"""Printing activation letters, for one person or for a cohort."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.listing import bulk
from admin.web.listing.origins import Origin
from admin.web.people.links import hand_over, linkable
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Status
from vho.people.activation import letters, links
from vho.people.activation.links import Purpose
from vho.people.bulk.actions import BulkAction, BulkRequest
from vho.people.bulk.runs import MOST_AT_ONCE
from vho.people.lifecycle import cohort_membership
from vho.people.listing import listing
from vho.people.listing.listing import PeopleQuery

pages = Blueprint("letters", __name__, url_prefix="/admin")


@pages.get("/people/<username>/letter")
def for_person(username: str) -> str:
    account = linkable(username)
    with gate.reading() as work:
        obstacle, lapses_at = letters.why_not(work, account), links.expiry(work, account, Purpose.LETTER)
    return render_template("letters/person.html", account=account, obstacle=obstacle, lapses_at=lapses_at)


@pages.post("/people/<username>/letter")
def print_for_person(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        letter = letters.issue(work, accounts.find(work, username))
    return hand_over(letter.account, letter.link)


@pages.route("/cohorts/<int:cohort_id>/letters", methods=["GET", "POST"])
def for_cohort(cohort_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        pending = PeopleQuery(cohort_id=cohort_membership.find(work, cohort_id).id, status=Status.PENDING)
    return bulk.respond(
        BulkRequest(BulkAction.LETTERS),
        lambda work: listing.people(work, pending, limit=MOST_AT_ONCE + 1),
        Origin(f"cohort-{cohort_id}", {}),
    )
