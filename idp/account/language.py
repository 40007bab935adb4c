"""The language of the person's mail and pages."""

from collections.abc import Mapping

from flask import Blueprint, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _, language_of
from vho.people.accounts import preferences
from vho.web import current, notices

pages = Blueprint("language", __name__, url_prefix="/account/language")


@pages.get("")
def form(faults: Mapping[str, Phrase] | None = None) -> str:
    return render_template("account/language.html", account=gate.session().account, faults=faults or {})


@pages.post("")
def change() -> ResponseReturnValue:
    chosen = request.form.get("language", "")
    try:
        with gate.writing() as (work, session):
            preferences.set_language(work, session.account, chosen)
    except InvalidInput as faulty:
        return form(faulty.faults)
    g.language = language_of(chosen) or current.language()
    notices.say(_("Your language is saved."))
    return redirect(url_for("account.page", lang=language_of(chosen)), 303)
