"""Binding a value to the services that it concerns, and taking it away."""

from collections.abc import Mapping

from flask import render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate, service_search
from admin.web.groups.blueprint import done, pages
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.groups import Group
from vho.people.groups import groups


@pages.get("/groups/<int:group_id>/values/new")
def value_form(group_id: int) -> str:
    return _value_form(group_id, {})


@pages.post("/groups/<int:group_id>/values/new")
def bind(group_id: int) -> ResponseReturnValue:
    if "search" in request.form:
        return _value_form(group_id, {})
    try:
        with gate.writing() as work:
            group = groups.find(work, group_id)
            _bind(work, group)
    except InvalidInput as faulty:
        return _value_form(group_id, faulty.faults)
    return done(group, _("The value is added."))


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


def _bind(work: Work, group: Group) -> None:
    attribute, value, faults = request.form.get("attribute", ""), request.form.get("value", ""), ValidationErrors()
    ticked, is_for_any = service_search.ticked(), "any_service" in request.form
    groups.checked_value(work, group, attribute, value, faults)
    if ticked and is_for_any:
        faults.add("any_service", _("Choose either particular services or any service, not both."))
    elif not ticked and not is_for_any:
        faults.add("services", _("Search for a service, and tick it."))
    faults.refuse()
    for service in [None] if is_for_any else ticked:
        groups.bind(work, group, attribute, value, service)


def _value_form(group_id: int, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        group = groups.find(work, group_id)
        return render_template(
            "groups/value.html",
            group=group,
            prefixes=groups.organisation_of(work, group).entitlement_prefixes,
            kinds={name: definition.label for name, definition in groups.BOUND.items()},
            search=service_search.run(work, group.organisation_id, service_search.typed("q"), service_search.ticked()),
            faults=faults,
        )
