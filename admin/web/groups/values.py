"""A group's values: binding an attribute value to services, and removing it."""

from flask import render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate, service_search
from admin.web.common.service_search import ServicePickerForm
from admin.web.groups.blueprint import done, pages
from vho.core.i18n import _
from vho.people.groups import groups
from vho.web.forms import BooleanField, SelectField, StringField


class ValueForm(ServicePickerForm):
    attribute = SelectField(_("Kind of value"), choices={name: one.label for name, one in groups.BOUND.items()})
    value = StringField(_("Value"), spellcheck="false", autocapitalize="none")
    any_service = BooleanField(
        _("Send it to any service that asks"),
        _(
            "Or, only if the value is meant for the whole federation: "
            "every service that asks for this kind of value will then learn it."
        ),
    )


@pages.route("/groups/<int:group_id>/values/new", methods=["GET", "POST"])
def bind(group_id: int) -> ResponseReturnValue:
    form = ValueForm()
    if form.is_submitted() and not form.search.pressed:
        with form.catching():
            with gate.writing() as work:
                group = groups.find(work, group_id)
                services = [*form.ticked, None] if form.any_service.data else form.ticked
                groups.bind(work, group, form.attribute.data, form.value.data, *services)
            return done(group, _("The value is added."))
    with gate.reading() as work:
        group = groups.find(work, group_id)
        prefixes = groups.organisation_of(work, group).entitlement_prefixes
        search = service_search.run(work, group.organisation_id, form.q.data, form.ticked)
    return render_template("groups/value.html", form=form, group=group, prefixes=prefixes, search=search)


@pages.get("/groups/<int:group_id>/values/<int:binding_id>/remove")
def confirm_unbinding(group_id: int, binding_id: int) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        return render_template("groups/unbind.html", group=group, binding=groups.find_binding(work, group, binding_id))


@pages.post("/groups/<int:group_id>/values/<int:binding_id>/remove")
def unbind(group_id: int, binding_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        group = groups.find(work, group_id)
        groups.unbind(work, group, binding_id)
    return done(group, _("The value is removed."))
