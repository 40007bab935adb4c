"""The start page: a search for a person, and what needs doing."""

from urllib.parse import urlencode

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.fields import SearchForm
from admin.web.common.navigation import holds_anywhere
from admin.web.start import mail_tasks, operator_tasks, organisation_tasks, people_tasks
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.organisations import organisations

pages = Blueprint("start", __name__, url_prefix="/admin")

AREAS = (
    (_("People"), people_tasks.find),
    (_("Mail"), mail_tasks.find),
    (_("Organisations"), organisation_tasks.find),
    (_("Operation"), operator_tasks.find),
)


@pages.get("")
def index() -> ResponseReturnValue:
    # Bookmarks of a search at this address still lead to the list.
    if "q" in request.args or "status" in request.args:
        return redirect(f"{url_for('listing.index')}?{urlencode(request.args)}", 303)
    with gate.reading() as work:
        areas = [(label, sorted(find(work), key=lambda task: not task.is_urgent)) for label, find in AREAS]
        return render_template(
            "start/index.html",
            form=SearchForm(),
            areas=[(label, tasks) for label, tasks in areas if tasks],
            organisations=organisations.open_to(work, Right.SEE_PEOPLE),
            may_register=holds_anywhere(Right.MANAGE_PEOPLE),
        )
