"""One person's groups."""

from collections.abc import Mapping

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.groups.blueprint import pages
from admin.web.people.views import managed
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.people.groups import groups
from vho.people.groups import queries as group_queries
from vho.people.organisations import organisations
from vho.web import notices


@pages.get("/people/<username>/groups")
def of_person(username: str) -> str:
    return _page(username, {})


@pages.post("/people/<username>/groups")
def change_of_person(username: str) -> ResponseReturnValue:
    leaving = request.form.get("leave", type=int)
    try:
        with gate.writing() as work:
            account = managed(work, username)
            number = leaving or request.form.get("group", type=int)
            if not number:
                raise InvalidInput({"group": _("Choose a group.")})
            group = groups.find(work, number)
            if leaving:
                groups.leave(work, group, account)
                news = _("The membership of “{group}” is removed.", group=group.name)
            else:
                groups.join(work, group, account, request.form.get("ends", ""))
                news = _("The membership of “{group}” is saved.", group=group.name)
    except InvalidInput as faulty:
        return _page(username, faulty.faults)
    notices.say(news)
    return redirect(url_for(".of_person", username=account.username), 303)


def _page(username: str, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        account = managed(work, username)
        every = group_queries.summaries(work, [organisations.find(work, account.organisation_slug)])
        return render_template(
            "groups/of_person.html",
            account=account,
            belongings=groups.of_person(work, account, with_ended=True),
            choices={str(group.id): group.name for group in every},
            today=work.today,
            faults=faults,
        )
