"""Clearing the factors of a person who has lost them."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import done, managed
from vho.core import stale
from vho.core.i18n import _
from vho.people.mfa import inventory
from vho.web.forms import Form, StampField, StringField

pages = Blueprint("clearing", __name__, url_prefix="/people/<username>/factors/clear")


class ClearForm(Form):
    epoch = StampField()
    checked = StringField(
        _("How did you check that it is them?"),
        _("This is kept in their history, with your name. Leave out document numbers."),
        maxlength=inventory.LONGEST_CHECK,
        autocomplete="off",
    )


@pages.route("", methods=["GET", "POST"])
def form(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        held = inventory.of(work, account)
    form = ClearForm(epoch=stale.stamp(account.session_epoch))
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                inventory.clear(work, managed(work, username), form.checked.data, seen=form.epoch.data)
            return done(account, _("The second factors of {username} are cleared.", username=account.username))
    outlook = gate.rehearse(lambda work: inventory.clear(work, account, "rehearsal"))
    return render_template("factors/clear.html", account=account, held=held, outlook=outlook, form=form)
