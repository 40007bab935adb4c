"""The list of open account requests, and the form that answers one."""

from flask import Blueprint, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.people.views import managed
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.accounts import accounts
from vho.people.lifecycle import account_requests
from vho.people.lifecycle.account_requests import NoLongerOpen, RequestType
from vho.web import notices
from vho.web.forms import ButtonField, Form, HiddenIntegerField, StringField, TextAreaField
from vho.web.problems import NextStep, Problem, show

pages = Blueprint("account_requests", __name__, url_prefix="/admin")


class AnswerForm(Form):
    request_id = HiddenIntegerField()  # The request's id.
    expires = StringField(_("New last day"), type="date")
    answer = TextAreaField()
    grant = ButtonField()


@pages.get("/requests")
def index() -> str:
    with gate.reading() as work:
        shown = paging.of(account_requests.count_open(work))
        waiting = account_requests.list_open(work, offset=shown.offset, limit=shown.limit)
        return render_template(
            "people/account_requests/index.html",
            waiting=waiting,
            paging=shown,
            today=work.today,
            in_words=account_requests.describe,
        )


@pages.route("/people/<username>/request", methods=["GET", "POST"], endpoint="form")
def answer(username: str) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        asked, latest = account_requests.open_of(work, account), account_requests.latest_day(work, account)
    form = AnswerForm(request_id=asked and asked.id, expires=asked and asked.until)
    if form.is_submitted():
        try:
            return notices.done(_answer(form, username), ".index")
        except InvalidInput as invalid:
            # Whatever else blocks an extension, another date is the remedy.
            for name, message in invalid.errors.items():
                form.add_error(name if name == "answer" else "expires", message)
        except NoLongerOpen as gone:
            return show(Problem(409, _("Nothing was saved"), gone.reason, NextStep(_("Requests"), url_for(".index"))))
    if asked is None:
        return notices.done(_("{username} has no open request.", username=account.username), ".index")
    is_deletion = asked.kind == RequestType.DELETION
    return render_template(
        "people/account_requests/answer.html",
        outlook=gate.rehearse(lambda work: account_requests.grant(work, account, asked.id)) if is_deletion else None,
        form=form,
        account=account,
        asked=asked,
        asked_for=account_requests.describe(asked),
        latest=latest,
    )


def _answer(form: AnswerForm, username: str) -> Phrase:
    """Returns the notice of what was done."""
    request_id, message = form.request_id.data or 0, form.answer.data
    with gate.writing() as work:
        account = accounts.find(work, username)
        if not form.grant.pressed:
            account_requests.decline(work, account, request_id, message)
            return _("The request of {username} is declined.", username=account.username)
        granted = account_requests.grant(work, account, request_id, expires=form.expires.data, answer=message)
    if granted is RequestType.DELETION:
        return _("The account {username} is deleted.", username=account.username)
    return _("The last day of {username} is saved.", username=account.username)
