"""Activation by a printed letter. Its typed code leads to the same page as its QR code."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.activation import links
from vho.core.errors import InvalidInput, Refusal
from vho.people.activation import letters
from vho.people.activation.links import Purpose
from vho.people.throttling.throttles import Throttled
from vho.web import repeats

pages = Blueprint("letter", __name__, url_prefix="/letter")


@pages.get("")
def form() -> str:
    return render_template("activation/letter.html", faults={})


@pages.post("")
def redeem() -> ResponseReturnValue:
    try:
        with repeats.writing() as work:
            outcome = letters.redeem(work, request.form.get("code", ""))
    except Throttled as held:
        page = render_template("activation/letter.html", faults={"code": held.reason})
        return page, 429, {"Retry-After": str(int(held.wait.total_seconds()) + 1)}
    if isinstance(outcome, InvalidInput):
        return render_template("activation/letter.html", faults=outcome.faults)
    if isinstance(outcome, Refusal):
        raise outcome
    return redirect(url_for("letter.invitation", token=outcome), 303)


@pages.get("/<token>")
def invitation(token: str) -> str:
    return links.activation_form(Purpose.LETTER, token, {})


@pages.post("/<token>")
def activate(token: str) -> ResponseReturnValue:
    return links.complete(Purpose.LETTER, token)
