"""Local services: paste the metadata, check what it says, and confirm. With an entityID, the form replaces it."""

from collections.abc import Mapping

from flask import Blueprint, abort, render_template, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.federation import service
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotFound
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.models.services import LocalService
from vho.people.organisations import organisations
from vho.protocols.saml import local_services, service_preview
from vho.web import current

pages = Blueprint("local", __name__, url_prefix="/services/local")


@pages.get("")
def form() -> str:
    with gate.reading() as work:
        stored = _stored(work)
        limit = work.db.get(Organisation, stored.organisation_id) if stored and stored.organisation_id else None
    return _form(stored.xml if stored else "", limit.slug if limit else "", {})


@pages.post("")
def save() -> ResponseReturnValue:
    text, slug, replaced = request.form.get("metadata", ""), request.form.get("org", ""), request.args.get("entityID")
    if "change" in request.form:
        return _form(text, slug, {})
    try:
        with gate.reading() as work:
            pasted, organisation = local_services.read(work, text), _limit(work, slug)
            local_services.check_place(work, pasted, replaced)
            if "confirm" not in request.form:
                return render_template(
                    "federation/check_local.html",
                    pasted=pasted,
                    provider=pasted.provider,
                    organisation=organisation,
                    forecast=service_preview.of(work, pasted.provider),
                )
        with gate.writing() as work:
            if replaced:
                local_services.replace(work, replaced, pasted, organisation)
            else:
                local_services.add(work, pasted, organisation)
    except InvalidInput as faulty:
        return _form(text, slug, faulty.faults)
    return service.done(pasted.provider.entity_id, _("The local service is saved."))


@pages.get("/remove")
def confirm_removal() -> str:
    with gate.reading() as work:
        _stored(work)
    return service.confirmation("federation/remove_local.html")


@pages.post("/remove")
def remove() -> ResponseReturnValue:
    with gate.writing() as work:
        local_services.remove(work, service.chosen())
    return service.done(service.chosen(), _("The local service is removed."))


def _stored(work: Work) -> LocalService | None:
    entity_id = request.args.get("entityID")
    return (local_services.find(work, entity_id) or abort(404)) if entity_id else None


def _limit(work: Work, slug: str) -> Organisation | None:
    try:
        return organisations.find(work, slug) if slug else None
    except NotFound:
        raise InvalidInput({"org": _("Choose one from the list.")}) from None


def _form(text: str, slug: str, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        stored = _stored(work)
        places = {place.slug: place.name_in(current.language()) for place in organisations.open_to(work, Right.OPERATE)}
    choices = {"": _("Everyone"), **places}
    return render_template("federation/local.html", stored=stored, text=text, slug=slug, choices=choices, faults=faults)
