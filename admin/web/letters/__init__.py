"""Printing activation letters, for one person or for a cohort."""

from collections.abc import Mapping

from flask import Blueprint, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web import gate, sheets
from admin.web.links import hand_over, linkable
from vho.actors import Right
from vho.people import accounts, cohort_lists, enrolment, invitations, letters
from vho.people.accounts import Account
from vho.people.cohort_actions import MOST_AT_ONCE
from vho.people.cohort_lists import View
from vho.people.cohort_models import Cohort
from vho.people.invitations import State
from vho.phrases import Phrase, _

pages = Blueprint("letters", __name__, url_prefix="/admin")

Choices = dict[str, list[Account]]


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


@pages.get("/cohorts/<int:cohort_id>/letters")
def for_cohort(cohort_id: int) -> str:
    return _cohort_form(*_waiting(cohort_id), {})


@pages.post("/cohorts/<int:cohort_id>/letters")
def print_for_cohort(cohort_id: int) -> ResponseReturnValue:
    cohort, choices, last_printed = _waiting(cohort_id)
    # Reloading the page of letters must not void those that have just come out of the printer.
    if last_printed > request.form.get("last_printed", ""):
        fix = _("Letters were made after you opened this page. Make new ones only if those are lost.")
        return _cohort_form(cohort, choices, last_printed, {"who": fix}), 409
    people = choices.get(request.form.get("who", ""))
    if not people:
        return _cohort_form(cohort, choices, last_printed, {"who": _("Choose who gets a letter.")})
    run = letters.issue_all(gate.writing, people)
    return sheets.render(run, back_url=url_for("cohorts.show", cohort_id=cohort.id), back_label=cohort.name)


def _waiting(cohort_id: int) -> tuple[Cohort, Choices, str]:
    """Who can get a letter, and when the newest of their letters was made."""
    with gate.reading() as work:
        cohort = enrolment.find(work, cohort_id)
        work.actor.require(Right.SEND_LINKS, cohort.organisation_id)
        pending = cohort_lists.members(work, cohort, View.PENDING, limit=MOST_AT_ONCE)
        states = invitations.states(work, pending)
        people = [account for account in pending if account.id in states and not letters.why_not(work, account)]
    printed = [state.at.isoformat() for state in states.values() if state.at and state.state is State.PRINTED]
    uninvited = [account for account in people if not states[account.id].state.is_open]
    return cohort, {"uninvited": uninvited, "all": people}, max(printed, default="")


def _cohort_form(cohort: Cohort, choices: Choices, last_printed: str, faults: Mapping[str, Phrase]) -> str:
    return render_template("letters/cohort.html", cohort=cohort, **choices, last_printed=last_printed, faults=faults)
