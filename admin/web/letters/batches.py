"""Letters for several people at once: those of a cohort, or of an import."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass

from flask import render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.paging import Paging
from admin.web.letters import print_view
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations, letters
from vho.people.activation.invitations import InvitationState
from vho.web import current


@dataclass(frozen=True, kw_only=True)
class Batch:
    name: str
    back_url: str
    if_empty: Phrase
    choices: dict[str, list[Account]]
    last_printed: str
    """When the newest of their letters was made."""
    paging: Paging | None = None


def of(work: Work, pending: Sequence[Account], *, name: str, back_url: str, if_empty: Phrase) -> Batch:
    states = invitations.states(work, pending)
    people = [account for account in pending if account.id in states and not letters.why_not(work, account)]
    printed = [state.at.isoformat() for state in states.values() if state.at and state.state is InvitationState.PRINTED]
    invited = {number for number, invitation in states.items() if invitation.state.is_open}
    choices = {"uninvited": [account for account in people if account.id not in invited], "all": people}
    return Batch(
        name=name, back_url=back_url, if_empty=if_empty, choices=choices, last_printed=max(printed, default="")
    )


def form(batch: Batch, faults: Mapping[str, Phrase] | None = None) -> str:
    return render_template("letters/batch.html", batch=batch, **batch.choices, faults=faults or {})


def make(batch: Batch) -> ResponseReturnValue:
    # Reloading the page of letters must not void those that have just come out of the printer.
    if batch.last_printed > request.form.get("last_printed", ""):
        fix = _("Letters were made after you opened this page. Make new ones only if those are lost.")
        return form(batch, {"who": fix}), 409
    people = batch.choices.get(request.form.get("who", ""))
    if not people:
        return form(batch, {"who": _("Choose who gets a letter.")})
    return print_view.render(
        letters.issue_all(current.runtime(), gate.actor(), people), back_url=batch.back_url, back_label=batch.name
    )
