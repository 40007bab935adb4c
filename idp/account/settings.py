"""The account settings that a person changes in one step: the password and the language."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.account import gate
from idp.new_password import NewPasswordForm
from vho.core.i18n import _
from vho.people.authentication import self_service
from vho.web import current, languages, notices
from vho.web.forms import Form, PasswordField, RadioField

password_pages = Blueprint("password", __name__, url_prefix="/account/password")
language_pages = Blueprint("language", __name__, url_prefix="/account/language")


class PasswordForm(NewPasswordForm):
    current_password = PasswordField(_("Current password"), autocomplete="current-password")


@password_pages.route("", methods=["GET", "POST"], endpoint="form")
def change_password() -> ResponseReturnValue:
    account, form = gate.session_with_fresh_factor().account, PasswordForm()
    if form.is_submitted():
        if account.directory_id is not None:
            return redirect(url_for(".form"), 303)
        with form.catching():
            runtime, visitor, browser = current.runtime(), current.visitor(), session_cookie.browser_token()
            change = self_service.prepare_password_change(
                runtime, visitor, account, current=form.current_password.data, new=form.password.data, browser=browser
            )
            form.require_match()
            # The session is read again, since it may have ended during the hashing.
            with gate.writing() as (work, session):
                session_cookie.stay_signed_in(work, session, self_service.change_password(work, session, change))
            notices.say(_("Your password is changed, and your other sessions have ended."))
            return redirect(url_for("account.page"), 303)
    return render_template("account/password.html", account=account, form=form)


class LanguageForm(Form):
    language = RadioField(
        _("The language of your mail and of these pages"),
        _("Services that ask for it get it too. In Hungarian, your surname comes first."),
    )


@language_pages.route("", methods=["GET", "POST"], endpoint="form")
def change_language() -> ResponseReturnValue:
    account = gate.session().account
    form = LanguageForm(language=account.language or current.language())
    if form.is_submitted():
        with form.catching():
            with gate.writing() as (work, session):
                self_service.set_language(work, session.account, form.language.data)
            languages.follow_saved(form.language.data)
            notices.say(_("Your language is saved."))
            return redirect(url_for("account.page"), 303)
    return render_template("account/language.html", account=account, form=form)
