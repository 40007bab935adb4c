"""The operator's pages for entitlements that give a role."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web import gate
from admin.web.administrators import role_form
from admin.web.administrators.role_form import NUMBER
from vho.federation import store
from vho.people import organisations, role_mappings
from vho.phrases import Phrase, _
from vho.refusals import FaultyInput
from vho.web import notices

pages = Blueprint("mapping", __name__, url_prefix="/administrators/entitlements")

MOST_SUGGESTED = 8


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        mappings = role_mappings.listed(work)
        places = {place.slug: place for place in role_form.managed(work)}
    return render_template("administrators/mappings.html", mappings=mappings, places=places)


@pages.get("/new")
def form() -> str:
    return _form({})


@pages.post("/new")
def add() -> ResponseReturnValue:
    typed = request.form
    try:
        with gate.writing() as work:
            work.actor.require_operator()
            role, organisation = role_form.chosen(work)
            idp = typed.get("suggested") or typed.get("idp", "")
            role_mappings.add(work, role, organisation, entitlement=typed.get("entitlement", ""), idp=idp)
    except FaultyInput as faulty:
        return _form(faulty.faults)
    notices.say(_("The entitlement gives its role from each person’s next sign-in."))
    return redirect(url_for(".index"), 303)


@pages.get(f"/{NUMBER}/remove")
def confirm_removal(number: int) -> str:
    with gate.reading() as work:
        mapped = role_mappings.find(work, number)
        places = {mapped.org: organisations.find(work, mapped.org)}
    return render_template("administrators/unmap.html", mapped=mapped, places=places)


@pages.post(f"/{NUMBER}/remove")
def remove(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        role_mappings.remove(work, number)
    notices.say(_("The entitlement no longer gives a role."))
    return redirect(url_for(".index"), 303)


def _form(faults: Mapping[str, Phrase]) -> str:
    """What is typed instead of an entityID is taken as a search."""
    words = request.form.get("idp", "").strip() if "idp" in faults or request.form.get("suggested") else ""
    with gate.reading() as work:
        work.actor.require_operator()
        found = store.list_identity_providers(work, words) if words else []
    suggested = [one for one in found if not one.test_only and one.entity_id != words][:MOST_SUGGESTED]
    if suggested and "idp" in faults and not request.form.get("suggested"):
        faults = {**faults, "idp": _("Choose one of the identity providers below, or search again.")}
    return role_form.render("map.html", faults, role_mappings.ROLES, suggested=suggested)
