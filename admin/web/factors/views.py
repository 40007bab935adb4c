"""MFA requirements: listing, adding and lifting them for an organisation, a group or a service."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate, organisation_picker, paging, service_search
from admin.web.common.navigation import holds_anywhere
from admin.web.factors import clearing
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.groups import groups, queries
from vho.people.mfa import policy
from vho.people.mfa.policy import RequirementTarget
from vho.web import notices
from vho.web.forms import BooleanField, CheckboxListField, parse_ids

pages = Blueprint("factors", __name__, url_prefix="/admin")
pages.register_blueprint(clearing.pages)


class RequireForm(service_search.ServicePickerForm):
    everyone = BooleanField(_("Everyone in the organisation"))
    groups = CheckboxListField(_("Members of these groups, at every sign-in"))


@pages.get("/factors")
def index() -> str:
    with gate.reading() as work:
        if not work.actor.is_operator and organisation_picker.implied(work) is None:
            return organisation_picker.choice(work, _("Second factors"))
        organisation = _organisation(work)
        found = policy.listed(work, organisation)
        page = paging.of(len(found))
        return render_template(
            "factors/index.html",
            organisation=organisation,
            requirements=found[page.offset :][: page.limit],
            paging=page,
            uptake=organisation and policy.uptake(work, organisation),
        )


@pages.route("/factors/new", methods=["GET", "POST"])
def form() -> ResponseReturnValue:
    form = RequireForm()
    if form.is_submitted() and not form.search.pressed:
        with form.catching():
            with gate.writing() as work:
                organisation = _organisation(work)
                changes = [policy.require(work, target) for target in _targets(work, organisation, form)]
            notice = _("A second factor is required from now on.") if any(changes) else _("That was required already.")
            return notices.done(notice, ".index", org=organisation and organisation.slug)
    with gate.reading() as work:
        organisation = _organisation(work)
        if organisation:
            form.groups.choices = {group.id: group.name for group in queries.summaries(work, [organisation])}
        search = service_search.run(work, organisation.id if organisation else None, form.q.data, form.ticked)
        return render_template("factors/require.html", organisation=organisation, search=search, form=form)


@pages.get("/factors/<int:number>/lift")
def confirm_waiving(number: int) -> str:
    with gate.reading() as work:
        return render_template("factors/waive.html", requirement=policy.liftable(work, number))


@pages.post("/factors/<int:number>/lift")
def waive(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        target = policy.liftable(work, number).target
        policy.waive(work, target)
    return notices.done(_("The requirement is lifted."), ".index", org=target.organisation and target.organisation.slug)


def _organisation(work: Work) -> Organisation | None:
    """None stands for every organisation, and needs an operator."""
    if not holds_anywhere(Right.MANAGE_PEOPLE):
        raise NotAllowed()
    slug = request.args.get("org") if work.actor.is_operator else organisation_picker.implied(work)
    if not slug:
        work.actor.require_operator()
        return None
    return organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE)


def _targets(work: Work, organisation: Organisation | None, form: RequireForm) -> list[RequirementTarget]:
    targets = [RequirementTarget(organisation, service=service) for service in form.ticked]
    if organisation is None:
        error = {"services": _("Search for a service, and tick it.")}
    else:
        error = {"everyone": _("Tick everyone, a group or a service.")}
        group_ids = sorted(parse_ids(form.groups.data))
        targets += [RequirementTarget(organisation, groups.find(work, group_id)) for group_id in group_ids]
        targets += [RequirementTarget(organisation)] if form.everyone.data else []
    if not targets:
        raise InvalidInput(error)
    return targets
