"""The operator's pages for entitlements that give a role."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.administrators import role_form
from admin.web.administrators.role_form import NUMBER
from admin.web.common import gate
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.federation import store
from vho.people.administrators import mappings as role_mappings
from vho.people.organisations import organisations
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
            # A suggestion that is still ticked must not win over what has been typed since.
            is_picked = typed.get("suggested") in [one.entity_id for one in _suggested(work)]
            idp = typed.get("suggested" if is_picked else "idp", "")
            role_mappings.add(work, role, organisation, entitlement=typed.get("entitlement", ""), idp=idp)
    except InvalidInput as faulty:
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
    with gate.reading() as work:
        work.actor.require_operator()
        suggested = _suggested(work)
    if suggested and "idp" in faults and not request.form.get("suggested"):
        faults = {**faults, "idp": _("Choose one of the identity providers below, or search again.")}
    return role_form.render("map.html", faults, role_mappings.ROLES, suggested=suggested)


def _suggested(work: Work) -> list[store.ListedService]:
    """What is typed instead of an entityID is taken as a search."""
    words = request.form.get("idp", "").strip()
    found = store.list_identity_providers(work, words) if words else []
    if any(one.entity_id == words for one in found):
        return []
    return [one for one in found if not one.test_only][:MOST_SUGGESTED]
