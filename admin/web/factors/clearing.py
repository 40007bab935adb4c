"""Clearing the factors of a person who has lost them."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people.views import managed
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.mfa import inventory
from vho.web import notices

pages = Blueprint("clearing", __name__, url_prefix="/people/<username>/factors/clear")


@pages.get("")
def form(username: str) -> str:
    return _form(username, {})


@pages.post("")
def clear(username: str) -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            account = managed(work, username)
            # A form that is sent again must not take away the factor that they have set up since.
            if account.has_factor and request.form.get("epoch") != str(account.session_epoch):
                raise InvalidInput({"checked": _("Their account changed while this page was open. Check it again.")})
            inventory.clear(work, account, request.form.get("checked", ""))
    except InvalidInput as faulty:
        return _form(username, faulty.faults)
    notices.say(_("The second factors of {username} are cleared.", username=account.username))
    return redirect(url_for("people.person", username=account.username), 303)


def _form(username: str, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        account = managed(work, username)
        return render_template(
            "factors/clear.html",
            account=account,
            held=inventory.of(work, account),
            may_clear=inventory.may_clear(work, account),
            longest=inventory.LONGEST_CHECK,
            faults=faults,
        )
