"""The language of the person's mail and pages."""

from flask import Blueprint, g, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp.account import gate
from vho.core.i18n import _, language_of
from vho.people.authentication import self_service
from vho.web import current, notices
from vho.web.forms import Form, RadioField

pages = Blueprint("language", __name__, url_prefix="/account/language")


class LanguageForm(Form):
    language = RadioField(
        _("The language of your mail and of these pages"),
        _("Services that ask for it get it too. In Hungarian, your surname comes first."),
    )


@pages.get("")
@pages.post("")
def form() -> ResponseReturnValue:
    account = gate.session().account
    form = LanguageForm(language=account.language or current.language())
    if form.is_submitted():
        with form.catching():
            with gate.writing() as (work, session):
                self_service.set_language(work, session.account, form.language.data)
            g.language = language_of(form.language.data) or current.language()
            notices.say(_("Your language is saved."))
            return redirect(url_for("account.page", lang=language_of(form.language.data)), 303)
    return render_template("account/language.html", account=account, form=form)
