"""The list of groups, and adding, renaming and deleting one."""

from flask import render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker, paging
from admin.web.common.fields import SearchForm, organisation_choices
from admin.web.groups import cohorts, members, values  # noqa: F401  They add their views to `pages`.
from admin.web.groups.blueprint import done, pages
from vho.core import stale
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.models.scim import ScimGroup
from vho.people.cohorts import cohort_groups
from vho.people.directories import group_links
from vho.people.groups import groups, queries
from vho.people.organisations import organisations
from vho.web import notices
from vho.web.forms import Form, SelectField, StampField, StringField

__all__ = ["pages"]


class NameForm(Form):
    name = StringField(_("Name of the group"), _("Such as “Library readers”. Services never see the name."))


class GroupForm(NameForm):
    org = SelectField(_("Organisation"))


class RenameForm(NameForm):
    seen = StampField()


@pages.get("/groups")
def index() -> str:
    form = SearchForm(request.args)
    with gate.reading() as work:
        orgs = _organisations(work)
        found = queries.summaries(work, orgs, form.q.data)
    page = paging.of(len(found))
    shown = found[page.offset :][: page.limit]
    return render_template("groups/index.html", form=form, groups=shown, orgs=orgs, paging=page)


@pages.route("/groups/new", methods=["GET", "POST"])
def new() -> ResponseReturnValue:
    with gate.reading() as work:
        orgs = _organisations(work)
    form = GroupForm()
    form.org.choices = {"": "–", **organisation_choices(orgs)}
    if form.is_submitted():
        with form.catching():
            if not (slug := form.org.data or (orgs[0].slug if len(orgs) == 1 else None)):
                raise InvalidInput({"org": _("Choose the organisation that the group is for.")})
            with gate.writing() as work:
                group = groups.add(work, organisations.find(work, slug), form.name.data)
            return done(group, _("The group is added. Now give it a value and some members."))
    return render_template("groups/new.html", form=form, orgs=orgs)


@pages.route("/groups/<int:group_id>/rename", methods=["GET", "POST"])
def rename(group_id: int) -> ResponseReturnValue:
    with gate.reading() as work:
        group = groups.find(work, group_id)
    form = RenameForm(name=group.name, seen=stale.stamp(group.name))
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                groups.rename(work, group, form.name.data, seen=form.seen.data)
            return done(group, _("The group’s name is saved."))
    return render_template("groups/rename.html", form=form, group=group), form.status_code


@pages.get("/groups/<int:group_id>/delete")
def confirm_deletion(group_id: int) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        return render_template(
            "groups/delete.html",
            group=group,
            obstacle=groups.why_not_remove(work, group),
            members=queries.count(work, group),
            needs_factor=members.needs_a_factor(work, group),
            taken=[one for one in cohort_groups.coverage(work, group) if one.is_taken],
            link=group_links.of_group(work, group.id),
            is_provisioned=work.db.get(ScimGroup, group.id) is not None,
        )


@pages.post("/groups/<int:group_id>/delete")
def delete(group_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        group = groups.find(work, group_id)
        groups.remove(work, group)
    return notices.done(_("The group “{group}” is deleted.", group=group.name), ".index")


def _organisations(work: Work) -> list[Organisation]:
    """The one that the query string names, or else all that the actor manages."""
    if slug := request.args.get("org"):
        return [organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)]
    return organisation_picker.managed(work)
