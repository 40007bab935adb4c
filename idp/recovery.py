"""A forgotten username or password. The answer is the same for every address."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from vho import outbox, printable
from vho.people import recovery
from vho.people.throttles import Throttled
from vho.refusals import FaultyInput
from vho.web import current, repeats

pages = Blueprint("recovery", __name__, url_prefix="/forgot")


@pages.get("")
def form() -> str:
    return render_template("recovery/form.html", mail="", faults={})


@pages.post("")
def ask() -> ResponseReturnValue:
    runtime, typed = current.runtime(), request.form.get("mail", "")
    if not outbox.is_enabled(runtime.settings):
        return redirect(url_for(".form"), 303)
    kept = printable.only(typed)
    try:
        with repeats.writing() as work:
            recovery.ask(work, typed, language=current.language())
    except FaultyInput as faulty:
        return render_template("recovery/form.html", mail=kept, faults=faulty.faults)
    except Throttled as held:
        page = render_template("recovery/form.html", mail=kept, faults={"mail": held.reason})
        return page, 429, {"Retry-After": str(int(held.wait.total_seconds()) + 1)}
    return redirect(url_for(".sent"), 303)


@pages.get("/sent")
def sent() -> ResponseReturnValue:
    if not outbox.is_enabled(current.runtime().settings):
        return redirect(url_for(".form"), 303)
    return render_template("recovery/sent.html")
