"""The form that registering and editing share: from a request or an account, to the details that the verbs check."""

from base64 import b64encode
from collections.abc import Collection, Mapping
from dataclasses import asdict

from flask import render_template, request

from admin.web.common import gate
from vho.attributes import agreed
from vho.attributes.catalogue import AFFILIATIONS, CATALOGUE, PHOTO, Definition
from vho.attributes.cleaners import LARGEST_PHOTO_KIB
from vho.attributes.definition import InputType
from vho.attributes.syntax import read_date
from vho.core.i18n import Phrase, _
from vho.models.people import Organisation
from vho.people.lifecycle.details import Details, agreed_for

Typed = dict[str, list[str]]
"""Every field's values, without empty ones."""

UPLOAD_BYTES = 16 * 2**20
FURTHER = {name: definition for name, definition in CATALOGUE.items() if not definition.derived}
SINGLE = {
    "given_name": _("Given name"),
    "surname": _("Surname"),
    "display_name": _("Display name"),
    "mail": _("E-mail address"),
    "language": _("Preferred language"),
    "starts": _("First day"),
    "expires": _("Last day"),
    "vouched_by": _("Vouched for by"),
}
FIELDS = {
    **SINGLE,
    "affiliations": _("Relationship with the institution"),
    **{name: definition.label for name, definition in FURTHER.items()},
}
LABELS = {
    **FIELDS,
    "starts_on": SINGLE["starts"],
    "expires_on": SINGLE["expires"],
    "mail_verified_by": _("Verification of the address"),
}
"""Also by the column names that audit rows use."""


def allow_uploads(_endpoint: str | None, _values: object) -> None:
    """A photo straight from a phone should get a fault beside its field, and not cost the whole form."""
    request.max_content_length = UPLOAD_BYTES


def from_request() -> Typed:
    typed = {name: request.form.getlist(name) for name in FIELDS}
    for name, definition in FURTHER.items():
        if definition.kind is InputType.LINES:
            typed[name] = [line for text in typed[name] for line in text.splitlines()]
    for name in filter(agreed.is_name, request.form):
        typed[name] = request.form[name].splitlines()
    typed[PHOTO] = _kept_photo()
    if upload := request.files.get(PHOTO):
        # One byte past the limit is enough to be refused, and an empty file must be refused too.
        typed[PHOTO] = [b64encode(upload.read(LARGEST_PHOTO_KIB * 1024 + 1) or b"\0").decode()]
    return {name: [text for text in texts if text.strip()] for name, texts in typed.items()}


def from_details(details: Details) -> Typed:
    own = asdict(details)
    typed = {name: [own[name]] if own[name] else [] for name in SINGLE} | {
        "affiliations": list(details.affiliations or ())
    }
    for name, definition in FURTHER.items():
        values = details.attributes.get(name, ())
        typed[name] = [read_date(value).isoformat() if definition.kind is InputType.DATE else value for value in values]
    return typed | {name: list(values) for name, values in details.attributes.items() if agreed.is_name(name)}


def agreed_part(typed: Typed) -> Typed:
    return {name: texts for name, texts in typed.items() if agreed.is_name(name) and texts}


def in_stored_order(typed: Typed, details: Details) -> Typed:
    """Tick boxes come in the page's order, which is no change of the editor's."""
    stored = from_details(details)
    boxes = ["affiliations", *(name for name, definition in FURTHER.items() if definition.kind is InputType.CHOICES)]
    return typed | {name: stored[name] for name in boxes if set(stored[name]) == set(typed[name])}


def to_details(typed: Typed) -> Details:
    def one(name: str) -> str:
        return next(iter(typed[name]), "")

    return Details(
        given_name=one("given_name"),
        surname=one("surname"),
        display_name=one("display_name"),
        language=one("language"),
        mail=one("mail"),
        mail_verified=True if "mail_verified" in request.form else False if "unverify" in request.form else None,
        vouched_by=one("vouched_by"),
        affiliations=typed["affiliations"],
        starts=one("starts"),
        expires=one("expires"),
        attributes={name: typed[name] for name in FURTHER} | agreed_part(typed),
    )


def render(
    template: str,
    organisation: Organisation,
    typed: Typed,
    faults: Mapping[str, Phrase | str],
    *,
    held_affiliations: Collection[str] = (),
    **context: object,
) -> str:
    sections: dict[Phrase, list[Definition]] = {}
    with gate.reading() as work:
        further = agreed_for(work, organisation)
    typed = {definition.name: [] for definition in further} | typed
    for definition in (*FURTHER.values(), *further):
        sections.setdefault(definition.section, []).append(definition)
    offered = {*organisation.affiliations, *held_affiliations}
    order = ["given_name", "surname", "username", *FIELDS, "way"]
    return render_template(
        template,
        organisation=organisation,
        typed=typed | {PHOTO: _kept_photo()} if PHOTO in faults else typed,
        faults=dict(sorted(faults.items(), key=lambda fault: order.index(fault[0]) if fault[0] in order else -1)),
        labels=FIELDS | {definition.name: definition.label for definition in further},
        further=sections,
        affiliations={name: label for name, label in AFFILIATIONS.items() if name in offered},
        languages={"": _("Not known"), "hu": _("Hungarian"), "en": _("English")},
        is_operator=gate.actor().is_operator,
        **context,
    )


def _kept_photo() -> list[str]:
    """A file field cannot be filled in again, so the photo travels in the form."""
    return [] if "remove_photo" in request.form else request.form.getlist("kept_photo")[:1]
