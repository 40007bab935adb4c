"""Confirming that a SCIM client's new user is the owner of an earlier account, which is then restored."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import done
from vho.core.i18n import _
from vho.people.accounts import accounts
from vho.provisioning.scim import pairs

pages = Blueprint("pairs", __name__, url_prefix="/admin/people/<username>/rejoin")


@pages.get("")
def confirm(username: str) -> str:
    with gate.reading() as work:
        pair = pairs.of_newcomer(work, accounts.find(work, username))
    return render_template("people/pair.html", pair=pair, today=work.today)


@pages.post("")
def rejoin(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        account = pairs.rejoin(work, accounts.find(work, username))
    return done(account, _("The SCIM client keeps this account again, and the new one has ended."))
