"""Requiring a second factor of an organisation, a group or a service, and lifting that."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web import gate, paging, places, service_search
from admin.web.navigation import holds_anywhere
from vho.actors import Right
from vho.people import factor_policy, group_lists, groups
from vho.people.cohort_actions import numbers
from vho.people.factor_policy import Target
from vho.people.models import Organisation
from vho.phrases import Phrase, _
from vho.refusals import FaultyInput, NotAllowed
from vho.web import notices
from vho.work import Work

pages = Blueprint("factors", __name__, url_prefix="/admin")


@pages.get("/factors")
def index() -> str:
    with gate.reading() as work:
        if not work.actor.is_operator and places.implied(work) is None:
            return places.choice(work, _("Second factors"))
        organisation = _place(work)
        found = factor_policy.listed(work, organisation)
        page = paging.of(len(found))
        return render_template(
            "factors/index.html",
            organisation=organisation,
            requirements=found[page.offset :][: page.limit],
            paging=page,
            uptake=organisation and factor_policy.uptake(work, organisation),
            is_operator=work.actor.is_operator,
        )


@pages.get("/factors/new")
def form() -> str:
    return _form({})


@pages.post("/factors/new")
def require() -> ResponseReturnValue:
    if "search" in request.form:
        return _form({})
    try:
        with gate.writing() as work:
            organisation = _place(work)
            changes = [factor_policy.require(work, target) for target in _ticked(work, organisation)]
    except FaultyInput as faulty:
        return _form(faulty.faults)
    notices.say(_("A second factor is required from now on.") if any(changes) else _("That was required already."))
    return _to_list(organisation)


@pages.get("/factors/<int:number>/lift")
def confirm_waiving(number: int) -> str:
    with gate.reading() as work:
        return render_template("factors/waive.html", requirement=factor_policy.liftable(work, number))


@pages.post("/factors/<int:number>/lift")
def waive(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        target = factor_policy.liftable(work, number).target
        factor_policy.waive(work, target)
    notices.say(_("The requirement is lifted."))
    return _to_list(target.organisation)


def _place(work: Work) -> Organisation | None:
    """None stands for every organisation, which is the operator's business."""
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    slug = request.args.get("org") if work.actor.is_operator else places.implied(work)
    if not slug:
        work.actor.require_operator()
        return None
    return places.opened(work, slug, Right.MANAGE_PEOPLE)


def _ticked(work: Work, organisation: Organisation | None) -> list[Target]:
    targets = [Target(organisation, service=service) for service in service_search.ticked()]
    if organisation is None:
        fault = {"services": _("Search for a service, and tick it.")}
    else:
        fault = {"everyone": _("Tick everyone, a group or a service.")}
        group_ids = sorted(numbers(request.form.getlist("groups")))
        targets += [Target(organisation, groups.find(work, group_id)) for group_id in group_ids]
        targets += [Target(organisation)] if "everyone" in request.form else []
    if not targets:
        raise FaultyInput(fault)
    return targets


def _form(faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        organisation = _place(work)
        offered = group_lists.summaries(work, [organisation]) if organisation else []
        number = organisation.id if organisation else None
        return render_template(
            "factors/require.html",
            organisation=organisation,
            groups={str(group.id): group.name for group in offered},
            search=service_search.run(work, number, service_search.typed("q"), service_search.ticked()),
            is_operator=work.actor.is_operator,
            faults=faults,
        )


def _to_list(organisation: Organisation | None) -> ResponseReturnValue:
    return redirect(url_for("factors.index", org=organisation.slug if organisation else None), 303)
