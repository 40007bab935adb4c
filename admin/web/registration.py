"""Registering a person. The organisation is chosen first, because it decides what the form offers."""

from collections.abc import Mapping

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from admin.web import gate, person_form
from admin.web.links import hand_over
from admin.web.person_form import Typed
from vho.actors import Right
from vho.people import lifecycle, links, organisations
from vho.people.details import DEFAULT_AFFILIATION, Details
from vho.people.models import Organisation
from vho.phrases import Phrase
from vho.refusals import FaultyInput, NotAllowed

pages = Blueprint("registration", __name__, url_prefix="/admin/register")
pages.url_value_preprocessor(person_form.allow_uploads)


@pages.get("")
def form() -> str:
    with gate.reading() as work:
        slug = request.args.get("org")
        if not slug:
            places = organisations.open_to(work, Right.MANAGE_PEOPLE)
            if not places and not work.actor.is_operator:
                raise NotAllowed()
            if len(places) != 1:
                return render_template("choose_organisation.html", places=places)
            slug = places[0].slug
        organisation = organisations.find(work, slug)
        work.actor.require(Right.MANAGE_PEOPLE, organisation.id)
    blank = Details(
        affiliations=[DEFAULT_AFFILIATION], expires=organisations.default_end(organisation, work.today).isoformat()
    )
    return _form(organisation, person_form.from_details(blank), {})


@pages.post("")
def register() -> ResponseReturnValue:
    typed = person_form.from_request()
    try:
        with gate.writing() as work:
            organisation = organisations.find(work, request.args.get("org", ""))
            details = person_form.to_details(typed)
            account = lifecycle.register(work, organisation, request.form.get("username", ""), details)
            link = links.issue(work, account)
    except FaultyInput as faulty:
        return _form_again(typed, faulty.faults)
    except lifecycle.QuotaReached as full:
        return _form_again(typed, {"organisation": full.reason})
    return hand_over(account, link, is_new=True)


def _form_again(typed: Typed, faults: Mapping[str, Phrase | str]) -> str:
    with gate.reading() as work:
        organisation = organisations.find(work, request.args["org"])
    return _form(organisation, typed, faults)


def _form(organisation: Organisation, typed: Typed, faults: Mapping[str, Phrase | str]) -> str:
    with gate.reading() as work:
        has_choice = len(organisations.open_to(work, Right.MANAGE_PEOPLE)) > 1
    latest = organisations.latest_end(organisation, work.today)
    return person_form.render("register.html", organisation, typed, faults, latest=latest, has_choice=has_choice)
