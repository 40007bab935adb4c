"""The list of administrators, and giving, confirming and taking away one role."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.administrators import role_form
from admin.web.administrators.role_form import NUMBER
from admin.web.common import gate, paging
from vho.core.actors import Right
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.people.accounts import accounts
from vho.people.accounts.accounts import UnknownPerson
from vho.people.administrators import invitations as role_invitations
from vho.people.roles import queries as role_queries
from vho.people.roles import roles
from vho.web import notices

pages = Blueprint("administrators", __name__, url_prefix="/admin")


@pages.get("/administrators")
def index() -> str:
    with gate.reading() as work:
        organisation, places = role_form.named(work), role_form.managed(work)
        page = paging.of(role_queries.count(work, organisation))
        return render_template(
            "administrators/index.html",
            organisation=organisation,
            places={place.slug: place for place in places},
            paging=page,
            holdings=role_queries.holdings(work, organisation, limit=page.limit, offset=page.offset),
            invitations=role_invitations.listed(work, organisation),
            mail_states=role_invitations.mail_states(work),
            unmanaged=role_queries.without_manager(work) if work.actor.is_operator else [],
            actor=work.actor,
            now=work.now,
            today=work.today,
        )


@pages.get("/administrators/appoint")
def appointment_form() -> str:
    return role_form.render("appoint.html", {})


@pages.post("/administrators/appoint")
def appoint() -> ResponseReturnValue:
    try:
        with gate.writing() as work:
            role, organisation = role_form.chosen(work)
            account = accounts.find(work, request.form.get("username", ""))
            number = roles.grant(work, account, role, organisation)
            holding = role_queries.find(work, number)
    except UnknownPerson:
        return role_form.render(
            "appoint.html", {"username": _("Enter the username of someone in your list of people.")}
        )
    except InvalidInput as faulty:
        return role_form.render("appoint.html", faulty.faults)
    if holding.awaits_credentials:
        return redirect(url_for(".show", number=number), 303)
    notices.say(_("{name} has the role now.", name=account.name))
    return redirect(url_for(".index"), 303)


@pages.get(f"/administrators/{NUMBER}")
def show(number: int) -> str:
    return _about("role.html", number)


@pages.post(f"/administrators/{NUMBER}/confirm")
def confirm(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        role_form.managed(work)
        roles.confirm(work, number)
        holding = role_queries.find(work, number)
    notices.say(_("The role of {name} is confirmed until {day}.", name=holding.name, day=holding.last_day))
    return redirect(url_for(".index"), 303)


@pages.get(f"/administrators/{NUMBER}/revoke")
def confirm_revocation(number: int) -> str:
    return _about("revoke.html", number)


@pages.post(f"/administrators/{NUMBER}/revoke")
def revoke(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        holding = role_queries.find(work, number)
        roles.revoke_by_number(work, number)
    notices.say(_("The role of {name} is taken away.", name=holding.name))
    return redirect(url_for("people.index" if holding.administrator == work.actor.name else ".index"), 303)


def _about(template: str, number: int) -> str:
    with gate.reading() as work:
        holding = role_queries.find(work, number)
        holder = accounts.by_id(work, holding.person_id) if holding.person_id else None
        return render_template(
            f"administrators/{template}",
            holding=holding,
            holder=holder if holder and roles.may_act_on(work, holder, Right.MANAGE_PEOPLE) else None,
            in_custody=role_queries.in_custody_of(work, holding.administrator),
            places={place.slug: place for place in role_form.managed(work)},
            is_own=holding.administrator == work.actor.name,
            why_not_confirm=roles.OWN_ROLE if holding.administrator == work.actor.name else None,
            why_not_revoke=roles.FROM_ENTITLEMENT if holding.entitlement else roles.why_not_revoke(work, number),
            today=work.today,
        )
