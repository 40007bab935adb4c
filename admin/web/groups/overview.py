"""The list of groups, and adding, renaming and deleting one."""

from collections.abc import Mapping

from flask import redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, paging
from admin.web.common.navigation import holds_anywhere
from admin.web.common.organisation_picker import opened
from admin.web.groups.blueprint import done, pages
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.groups import groups
from vho.people.groups import queries as group_queries
from vho.people.organisations import organisations
from vho.web import notices


@pages.get("/groups")
def index() -> str:
    words = paging.search_words()
    with gate.reading() as work:
        places = _places(work)
        found = group_queries.summaries(work, places, words)
    page = paging.of(len(found))
    shown = found[page.offset :][: page.limit]
    return render_template("groups/index.html", groups=shown, places=places, words=words, paging=page)


@pages.get("/groups/new")
def new() -> str:
    return _new_form({})


@pages.post("/groups/new")
def add() -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            places = _places(work)
            slug = request.form.get("org") or (places[0].slug if len(places) == 1 else None)
            if not slug:
                raise InvalidInput({"org": _("Choose the organisation that the group is for.")})
            group = groups.add(work, organisations.find(work, slug), request.form.get("name", ""))
    except InvalidInput as faulty:
        return _new_form(faulty.faults)
    return done(group, _("The group is added. Now give it a value and some members."))


@pages.get("/groups/<int:group_id>/rename")
def renaming_form(group_id: int) -> str:
    return _renaming_form(group_id, {})


@pages.post("/groups/<int:group_id>/rename")
def rename(group_id: int) -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            group = groups.find(work, group_id)
            groups.rename(work, group, request.form.get("name", ""))
    except InvalidInput as faulty:
        return _renaming_form(group_id, faulty.faults)
    return done(group, _("The group’s name is saved."))


@pages.get("/groups/<int:group_id>/delete")
def confirm_deletion(group_id: int) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        groups.require_removable(work, group)
        return render_template("groups/delete.html", group=group, members=group_queries.count(work, group))


@pages.post("/groups/<int:group_id>/delete")
def delete(group_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        group = groups.find(work, group_id)
        groups.remove(work, group)
    notices.say(_("The group “{group}” is deleted.", group=group.name))
    return redirect(url_for(".index"), 303)


def _places(work: Work) -> list[Organisation]:
    """The organisations that the actor manages, or the one of them that the address names."""
    if slug := request.args.get("org"):
        return [opened(work, slug, Right.MANAGE_PEOPLE)]
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    return organisations.open_to(work, Right.MANAGE_PEOPLE)


def _new_form(faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        return render_template("groups/new.html", places=_places(work), faults=faults)


def _renaming_form(group_id: int, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        return render_template("groups/rename.html", group=groups.find(work, group_id), faults=faults)
