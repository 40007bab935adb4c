"""Letters for several people at once: those of a cohort, or of an import."""

from collections.abc import Sequence
from dataclasses import dataclass

from flask import render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.paging import Paging
from admin.web.letters import print_view
from vho.core.i18n import Phrase, _
from vho.people.accounts.accounts import Account
from vho.people.activation import letters
from vho.web import current
from vho.web.forms import Form, RadioField, StampField


class BatchForm(Form):
    last_printed = StampField()
    who = RadioField(_("Who gets a letter?"))


@dataclass(frozen=True, kw_only=True)
class Batch:
    name: str
    back_url: str
    if_empty: Phrase
    pending: Sequence[Account]
    candidates: letters.Candidates
    paging: Paging | None = None


def respond(batch: Batch) -> ResponseReturnValue:
    """The form, or on a POST the letters."""
    form = BatchForm(obj=batch.candidates)
    if form.is_submitted():
        with form.catching():
            run = letters.issue_all(
                current.runtime(), gate.actor(), batch.pending, form.who.data, seen=form.last_printed.data
            )
            return print_view.render(run, back_url=batch.back_url, back_label=batch.name)
    everyone, uninvited = batch.candidates.all, batch.candidates.uninvited
    # A choice that would void working invitations is never preselected.
    form.who.data = "" if not uninvited else "all" if uninvited == everyone else "uninvited"
    page = render_template("letters/batch.html", batch=batch, all=everyone, uninvited=uninvited, form=form)
    return page, form.status_code
