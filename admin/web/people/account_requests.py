"""What people have asked for, and answering them."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.people.views import managed
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.lifecycle import account_requests
from vho.people.lifecycle.account_requests import NoLongerOpen, RequestType
from vho.web import notices
from vho.web.problems import Problem, WayForward, show

pages = Blueprint("wishes", __name__, url_prefix="/admin")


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
            in_words=account_requests.in_words,
        )


@pages.get("/people/<username>/request")
def form(username: str, faults: Mapping[str, Phrase] | None = None) -> ResponseReturnValue:
    with gate.reading() as work:
        account = managed(work, username)
        wish = account_requests.open_of(work, account)
        if wish is None:
            notices.say(_("{username} has no open request.", username=account.username))
            return redirect(url_for(".index"), 303)
        return render_template(
            "people/account_requests/answer.html",
            account=account,
            wish=wish,
            asked_for=account_requests.in_words(wish),
            latest=account_requests.latest_day(work, account),
            faults=faults or {},
        )


@pages.post("/people/<username>/request")
def answer(username: str) -> ResponseReturnValue:
    number, words = request.form.get("wish", 0, type=int), request.form.get("answer", "")
    try:
        with gate.writing() as work:
            account = managed(work, username)
            if "grant" not in request.form:
                account_requests.decline(work, account, number, words)
                news = _("The request of {username} is declined.", username=account.username)
            elif (
                account_requests.grant(work, account, number, expires=request.form.get("expires", ""), answer=words)
                is RequestType.DELETION
            ):
                news = _("The account {username} is deleted.", username=account.username)
            else:
                news = _("The last day of {username} is saved.", username=account.username)
    except InvalidInput as faulty:
        # Whatever else stands in the way of an extension, another date is the way out.
        return form(username, {name if name == "answer" else "expires": fix for name, fix in faulty.faults.items()})
    except NoLongerOpen as gone:
        return show(Problem(409, _("Nothing was saved"), gone.reason, WayForward(_("Requests"), url_for(".index"))))
    notices.say(news)
    return redirect(url_for(".index"), 303)
