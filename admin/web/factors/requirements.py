"""Requiring a second factor of an organisation, a group or a service, and lifting that."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker, paging, service_search
from admin.web.common.navigation import holds_anywhere
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.cohorts.bulk import numbers
from vho.people.groups import groups
from vho.people.groups import queries as group_queries
from vho.people.mfa import policy as mfa_policy
from vho.people.mfa.policy import RequirementTarget
from vho.web import notices

pages = Blueprint("factors", __name__, url_prefix="/admin")


@pages.get("/factors")
def index() -> str:
    with gate.reading() as work:
        if not work.actor.is_operator and organisation_picker.implied(work) is None:
            return organisation_picker.choice(work, _("Second factors"))
        organisation = _place(work)
        found = mfa_policy.listed(work, organisation)
        page = paging.of(len(found))
        return render_template(
            "factors/index.html",
            organisation=organisation,
            requirements=found[page.offset :][: page.limit],
            paging=page,
            uptake=organisation and mfa_policy.uptake(work, organisation),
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
            changes = [mfa_policy.require(work, target) for target in _ticked(work, organisation)]
    except InvalidInput as faulty:
        return _form(faulty.faults)
    notices.say(_("A second factor is required from now on.") if any(changes) else _("That was required already."))
    return _to_list(organisation)


@pages.get("/factors/<int:number>/lift")
def confirm_waiving(number: int) -> str:
    with gate.reading() as work:
        return render_template("factors/waive.html", requirement=mfa_policy.liftable(work, number))


@pages.post("/factors/<int:number>/lift")
def waive(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        target = mfa_policy.liftable(work, number).target
        mfa_policy.waive(work, target)
    notices.say(_("The requirement is lifted."))
    return _to_list(target.organisation)


def _place(work: Work) -> Organisation | None:
    """None stands for every organisation, which is the operator's business."""
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    slug = request.args.get("org") if work.actor.is_operator else organisation_picker.implied(work)
    if not slug:
        work.actor.require_operator()
        return None
    return organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)


def _ticked(work: Work, organisation: Organisation | None) -> list[RequirementTarget]:
    targets = [RequirementTarget(organisation, service=service) for service in service_search.ticked()]
    if organisation is None:
        fault = {"services": _("Search for a service, and tick it.")}
    else:
        fault = {"everyone": _("Tick everyone, a group or a service.")}
        group_ids = sorted(numbers(request.form.getlist("groups")))
        targets += [RequirementTarget(organisation, groups.find(work, group_id)) for group_id in group_ids]
        targets += [RequirementTarget(organisation)] if "everyone" in request.form else []
    if not targets:
        raise InvalidInput(fault)
    return targets


def _form(faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        organisation = _place(work)
        offered = group_queries.summaries(work, [organisation]) if organisation else []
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
