"""Printing activation letters, for one person or for a cohort."""

from flask import Blueprint, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.letters import batches
from admin.web.people.links import hand_over, linkable
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.accounts import accounts
from vho.people.activation import letters
from vho.people.cohorts import queries
from vho.people.cohorts.bulk import MOST_AT_ONCE
from vho.people.cohorts.queries import View
from vho.people.lifecycle import cohort_membership

pages = Blueprint("letters", __name__, url_prefix="/admin")


@pages.get("/people/<username>/letter")
def for_person(username: str) -> str:
    account = linkable(username)
    with gate.reading() as work:
        return render_template("letters/person.html", account=account, obstacle=letters.why_not(work, account))


@pages.post("/people/<username>/letter")
def print_for_person(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        letter = letters.issue(work, accounts.find(work, username))
    return hand_over(letter.account, letter.link)


@pages.route("/cohorts/<int:cohort_id>/letters", methods=["GET", "POST"])
def for_cohort(cohort_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        cohort = cohort_membership.find(work, cohort_id)
        work.actor.require(Right.SEND_LINKS, cohort.organisation_id)
        pending = queries.members(work, cohort, View.PENDING, limit=MOST_AT_ONCE)
        batch = batches.Batch(
            name=cohort.name,
            back_url=url_for("cohorts.show", cohort_id=cohort.id),
            if_empty=_("Nobody in this cohort is waiting to activate an account"),
            pending=pending,
            candidates=letters.candidates(work, pending),
        )
    return batches.respond(batch)
