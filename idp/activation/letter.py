"""Activation by a printed letter. Typing its code leads to the same page as scanning its QR code."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.activation import links
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.people.activation import letters
from vho.people.activation.links import Purpose
from vho.people.throttling.rate_limits import Throttled
from vho.web import double_submit
from vho.web.forms import Form, StringField

pages = Blueprint("letter", __name__, url_prefix="/letter")


class CodeForm(Form):
    code = StringField(_("Code"), _("It looks like 7K3M-9QXD-2RWB. Capitals, spaces and hyphens make no difference."))


@pages.get("")
def form() -> str:
    return render_template("activation/letter.html", form=CodeForm())


@pages.post("")
def redeem() -> ResponseReturnValue:
    form = CodeForm()
    try:
        with double_submit.writing() as work:
            outcome = letters.redeem(work, form.code.data)
    except Throttled as throttled:
        form.add_error("code", throttled.reason)
        return render_template("activation/letter.html", form=form), 429, {"Retry-After": throttled.retry_after}
    if isinstance(outcome, Refusal):
        with form.catching():
            raise outcome
        return render_template("activation/letter.html", form=form)
    return redirect(url_for("letter.invitation", token=outcome), 303)


@pages.route("/<token>", methods=["GET", "POST"])
def invitation(token: str) -> str:
    return links.activation_page(Purpose.LETTER, token)
