"""The manager's form for what the organisation's public page says."""

from collections.abc import Mapping
from dataclasses import asdict

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from admin.web import gate
from admin.web.organisations import forms
from admin.web.places import opened
from vho.actors import Right
from vho.people import organisations, statements
from vho.people.statements import Statements
from vho.phrases import Phrase, _
from vho.refusals import FaultyInput

pages = Blueprint("texts", __name__, url_prefix="/<slug>/statements")

LABELS = {
    "help_mail": _("Help contact"),
    "provenance_en": _("Source and upkeep of the data, in English"),
    "provenance_hu": _("Source and upkeep of the data, in Hungarian"),
    "privacy_notice_en": _("Privacy notice, in English"),
    "privacy_notice_hu": _("Privacy notice, in Hungarian"),
}


@pages.get("")
def edit(slug: str) -> str:
    return _form(slug, None, {})


@pages.post("")
def save(slug: str) -> ResponseReturnValue:
    typed, seen = {name: request.form.get(name, "") for name in LABELS}, request.form.get("seen", "")
    try:
        with gate.writing() as work:
            statements.publish(work, organisations.find(work, slug), Statements(**typed), seen=seen)
    except FaultyInput as faulty:
        return _form(slug, typed, faulty.faults, seen=seen)
    except organisations.ChangedMeanwhile as changed:
        return _form(slug, typed, {"meanwhile": changed.reason}), 409
    return forms.done(slug, _("The public page is saved."))


def _form(
    slug: str, typed: Mapping[str, str] | None, faults: Mapping[str, Phrase | str], *, seen: str | None = None
) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
    stored = statements.of(organisation)
    typed = typed or asdict(stored)
    return render_template(
        "organisations/texts.html",
        organisation=organisation,
        typed=typed,
        faults=faults,
        labels=LABELS,
        seen=organisations.stamp(stored) if seen is None else seen,
        theirs=forms.differences(asdict(stored), typed),
    )
