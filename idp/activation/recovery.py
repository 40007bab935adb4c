"""Account recovery by e-mail. The response is the same for every name, to prevent account enumeration."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp.sign_in import waiting
from vho.core import outbox, sanitize
from vho.core.i18n import _
from vho.people.activation import recovery
from vho.people.throttling.rate_limits import Throttled
from vho.web import current, double_submit
from vho.web.forms import Form, StringField

pages = Blueprint("recovery", __name__, url_prefix="/forgot")


class RecoveryForm(Form):
    mail = StringField(
        _("E-mail address"),
        _("The verified address of your account, or else your username."),
        inputmode="email",
        autocapitalize="none",
    )


@pages.get("")
def form() -> str:
    return render_template("activation/recovery.html", form=RecoveryForm())


@pages.post("")
def ask() -> ResponseReturnValue:
    if not outbox.is_enabled(current.runtime().settings):
        return redirect(url_for(".form"), 303)
    form, status, headers = RecoveryForm(), 200, {}
    sign_in = request.args.get("sign_in") or waiting.remembered()
    try:
        with form.catching():
            with double_submit.writing() as work:
                service = waiting.service_of(work, sign_in)
                recovery.ask(work, form.mail.data, language=current.language(), service=service)
            if sign_in and service:
                waiting.remember(sign_in)
            return redirect(url_for(".sent"), 303)
    except Throttled as throttled:
        form.add_error("mail", throttled.reason)
        status, headers = 429, {"Retry-After": throttled.retry_after}
    form.mail.data = sanitize.strip_controls(form.mail.data)
    return render_template("activation/recovery.html", form=form), status, headers


@pages.get("/sent")
def sent() -> ResponseReturnValue:
    if not outbox.is_enabled(current.runtime().settings):
        return redirect(url_for(".form"), 303)
    return render_template("activation/recovery_sent.html")
