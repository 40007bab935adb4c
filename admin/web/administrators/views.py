"""The list of administrators, and granting, confirming and revoking a role."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.consequences import authority
from admin.consequences.rehearsal import Outlook
from admin.web.administrators import inviting, joining, mapping
from admin.web.administrators.role_form import NUMBER, RoleForm, managed_organisation
from admin.web.common import gate, organisation_picker, paging
from admin.web.common.fields import organisation_choices
from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import UnknownPerson
from vho.people.administrators import invitations
from vho.people.roles import queries, roles
from vho.people.roles.queries import RoleAssignment
from vho.people.roles.validity import is_named
from vho.web import current, notices
from vho.web.forms import Form, SelectField, StringField

pages = Blueprint("administrators", __name__, url_prefix="/admin")
for topic in (inviting, joining, mapping):
    pages.register_blueprint(topic.pages)


class FilterForm(Form):
    org = SelectField(_("Organisation"))


class AppointmentForm(RoleForm):
    username = StringField(_("Username"), autocomplete="off", autocapitalize="none", spellcheck="false")


@pages.get("/administrators")
def index() -> str:
    form = FilterForm(request.args)
    with gate.reading() as work:
        organisation, orgs = managed_organisation(work, form.org.data), organisation_picker.managed(work)
        form.org.choices = {"": _("All"), **organisation_choices(orgs)}
        page = paging.of(queries.count(work, organisation))
        return render_template(
            "administrators/index.html",
            form=form,
            organisation=organisation,
            orgs={org.slug: org for org in orgs},
            paging=page,
            assignments=queries.assignments(work, organisation, limit=page.limit, offset=page.offset),
            invitations=invitations.listed(work, organisation),
            working=invitations.working(work),
            mail_states=invitations.mail_states(work),
            unmanaged=queries.without_manager(work) if work.actor.is_operator else [],
            now=work.now,
            today=work.today,
        )


@pages.route("/administrators/appoint", methods=["GET", "POST"])
def appoint() -> ResponseReturnValue:
    form = AppointmentForm(username=request.args.get("username"))
    if form.is_submitted():
        try:
            with form.catching():
                with gate.writing() as work:
                    role, organisation = form.chosen(work)
                    account = accounts.find(work, form.username.data)
                    before = authority.read(work)
                    assignment = queries.find(work, roles.grant(work, account, role, organisation))
                    change = authority.Change(before, authority.read(work))
                if not assignment.in_force:
                    return redirect(url_for(".show", number=assignment.number), 303)
                notices.say(_("{name} has the role now.", name=account.name))
                for phrase in change.phrases(current.language(), but_roles=[assignment.number]):
                    notices.say(phrase)
                return redirect(url_for(".index"), 303)
        except UnknownPerson:
            form.add_error("username", _("Enter the username of someone in your list of people."))
    return render_template("administrators/appoint.html", form=form)


@pages.get(f"/administrators/{NUMBER}")
def show(number: int) -> str:
    return _role_page("role.html", number)


@pages.post(f"/administrators/{NUMBER}/confirm")
def confirm(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        organisation_picker.managed(work)
        roles.confirm(work, number)
        assignment = queries.find(work, number)
    notice = _("The role of {name} is confirmed until {day}.", name=assignment.name, day=assignment.last_day)
    return notices.done(notice, ".index")


@pages.get(f"/administrators/{NUMBER}/revoke")
def confirm_revocation(number: int) -> str:
    return _role_page("revoke.html", number, gate.rehearse(lambda work: _revoke(work, number)))


@pages.post(f"/administrators/{NUMBER}/revoke")
def revoke(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        assignment = _revoke(work, number)
    notice = _("The role of {name} is taken away.", name=assignment.name)
    return notices.done(notice, "start.index" if assignment.administrator == work.actor.name else ".index")


def _revoke(work: Work, number: int) -> RoleAssignment:
    assignment = queries.find(work, number)
    roles.revoke_by_number(work, number)
    return assignment


def _role_page(template: str, number: int, outlook: Outlook | None = None) -> str:
    with gate.reading() as work:
        assignment = queries.find(work, number)
        holder = accounts.by_id(work, assignment.person_id) if assignment.person_id else None
        return render_template(
            f"administrators/{template}",
            assignment=assignment,
            outlook=outlook,
            others=[one for one in queries.matching(work, is_named(assignment.administrator)) if one.number != number],
            holder=holder if holder and roles.may_act_on(work, holder, Right.MANAGE_PEOPLE) else None,
            in_custody=queries.in_custody_of(work, assignment.administrator),
            orgs={org.slug: org for org in organisation_picker.managed(work)},
            is_own=assignment.administrator == work.actor.name,
            why_not_confirm=roles.OWN_ROLE,
            why_not_revoke=roles.FROM_ENTITLEMENT if assignment.entitlement else roles.why_not_revoke(work, number),
            today=work.today,
        )
