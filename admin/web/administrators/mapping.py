"""The operator's pages for mapping an eduPersonEntitlement value to a role."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.administrators.role_form import NUMBER, RoleForm
from admin.web.common import gate, organisation_picker
from vho.core.i18n import _
from vho.federation import store
from vho.people.administrators import mappings
from vho.people.organisations import organisations
from vho.web import notices
from vho.web.forms import RadioField, StringField, Text

pages = Blueprint("mapping", __name__, url_prefix="/administrators/entitlements")

MOST_SUGGESTED = 8


class MappingForm(RoleForm):
    entitlement = StringField(
        _("Value of eduPersonEntitlement"),
        _("Compared letter by letter, for example {example}", example="urn:geant:niif.hu:niif:entitlement:vhoadmin"),
        autocapitalize="none",
        spellcheck="false",
    )
    idp = StringField(
        _("The organisation’s identity provider"),
        _("Its entityID, or part of its name to search for. It will decide who holds this role."),
        autocapitalize="none",
        spellcheck="false",
    )
    suggested = RadioField(_("Matching identity providers"))
    is_searching = False

    def add_error(self, name: str, message: Text) -> None:
        if name == "idp" and self.is_searching:
            message = _("Choose one of the identity providers below, or search again.")
        super().add_error(name, message)


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        listed = mappings.listed(work)
        orgs = {org.slug: org for org in organisation_picker.managed(work)}
    return render_template("administrators/mappings.html", mappings=listed, orgs=orgs)


@pages.route("/new", methods=["GET", "POST"])
def add() -> ResponseReturnValue:
    gate.actor().require_operator()
    form = MappingForm(mappings.ROLES)
    suggested = _suggestions(form.idp.data.strip())
    form.is_searching = bool(suggested and not form.suggested.data)
    if form.is_submitted():
        # A suggestion that is still selected must not win over what has been typed since.
        is_picked = form.suggested.data in [one.entity_id for one in suggested]
        idp = form.suggested.data if is_picked else form.idp.data
        with form.catching():
            with gate.writing() as work:
                mappings.add(work, *form.chosen(work), entitlement=form.entitlement.data, idp=idp)
            return notices.done(_("The entitlement gives its role from each person’s next sign-in."), ".index")
    return render_template("administrators/map.html", form=form, suggested=suggested)


@pages.get(f"/{NUMBER}/remove")
def confirm_removal(number: int) -> str:
    with gate.reading() as work:
        mapped = mappings.find(work, number)
        orgs = {mapped.org: organisations.find(work, mapped.org)}
    outlook = gate.rehearse(lambda work: mappings.remove(work, number))
    return render_template("administrators/unmap.html", mapped=mapped, orgs=orgs, outlook=outlook)


@pages.post(f"/{NUMBER}/remove")
def remove(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        mappings.remove(work, number)
    return notices.done(_("The entitlement no longer gives a role."), ".index")


def _suggestions(words: str) -> list[store.ListedService]:
    """Text that is not an entityID is taken as a search."""
    with gate.reading() as work:
        found = store.list_identity_providers(work, words) if words else []
    if any(one.entity_id == words for one in found):
        return []
    return [one for one in found if not one.test_only][:MOST_SUGGESTED]
