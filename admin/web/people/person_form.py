"""The form that registering and editing share, and its conversion to and from `Details`."""

from base64 import b64encode
from collections.abc import Collection, Mapping
from dataclasses import asdict
from typing import Any, Self

from flask import render_template, request

from vho.attributes.catalogue import CATALOGUE, PHOTO
from vho.attributes.cleaners import LARGEST_PHOTO_KIB
from vho.attributes.definition import Definition, InputType
from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.lifecycle.details import Details, custom_attributes_for
from vho.people.organisations import organisations
from vho.web.forms import (
    BooleanField,
    CheckboxListField,
    Field,
    FileField,
    Form,
    HiddenField,
    SelectField,
    StringField,
    Text,
    TextAreaField,
)

Values = dict[str, list[str]]
"""The non-empty values of each of the person's fields."""

UPLOAD_BYTES = 16 * 2**20
ATTRIBUTES = [definition for definition in CATALOGUE.values() if not definition.derived]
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
LABELS = {
    **SINGLE,
    "affiliations": _("Relationship with the institution"),
    **{definition.name: definition.label for definition in ATTRIBUTES},
    # Audit rows name these by their columns.
    "starts_on": SINGLE["starts"],
    "expires_on": SINGLE["expires"],
    "mail_verified_by": _("Verification of the address"),
}


class PersonForm(Form):
    """Made by `build`, which adds a field for each attribute that the organisation's people may hold."""

    given_name = StringField(LABELS["given_name"], autocomplete="off")
    surname = StringField(LABELS["surname"], autocomplete="off")
    display_name = StringField(
        LABELS["display_name"],
        _("Optional. If empty, it is made from the names, with the surname first in Hungarian."),
        autocomplete="off",
    )
    mail = StringField(LABELS["mail"], autocomplete="off", inputmode="email")
    mail_verified = BooleanField(_("I have verified this address"))
    unverify = BooleanField(_("Withdraw the verification"))
    language = SelectField(LABELS["language"], choices={"": _("Not known"), "hu": _("Hungarian"), "en": _("English")})
    starts = StringField(LABELS["starts"], _("Optional. If empty, at once."), type="date", autocomplete="off")
    expires = StringField(LABELS["expires"], type="date", autocomplete="off")
    vouched_by = StringField(LABELS["vouched_by"], autocomplete="off")
    affiliations = CheckboxListField(
        LABELS["affiliations"], _("Students, teachers, staff and employees also count as members.")
    )
    kept_photo = HiddenField()  # A file input cannot be refilled, so the photo travels in the form.
    remove_photo = BooleanField(_("Remove this photo"))

    definitions: list[Definition]
    stored: Values
    values: Values
    """What the form holds: on a POST what was sent, otherwise `stored`. `render` shows these."""

    @classmethod
    def build(
        cls, work: Work, organisation: Organisation, stored: Details, held: Collection[str] = (), **initial: Any
    ) -> Self:
        """`held` are the affiliations that the person has, which stay on offer after a limit is tightened."""
        definitions = ATTRIBUTES + custom_attributes_for(work, organisation)
        form = cls.with_fields({definition.name: _field(definition) for definition in definitions})(**initial)
        form.definitions, form.stored = definitions, _values_of(stored, definitions)
        form.values = form._submitted() if form.is_submitted() else form.stored
        offered = {*organisation.affiliations, *held}
        form.affiliations.choices = {name: label for name, label in AFFILIATIONS.items() if name in offered}
        form.expires.hint = _("{latest} at the latest.", latest=organisations.latest_end(organisation, work.today))
        return form

    @property
    def errors(self) -> Mapping[str, Text]:
        """In the order of the page."""
        order = ["given_name", "surname", "username", *self.stored, "way"]
        return dict(
            sorted(super().errors.items(), key=lambda error: order.index(error[0]) if error[0] in order else -1)
        )

    def details(self) -> Details:
        single: dict[str, Any] = {name: "".join(self.values[name]) for name in SINGLE}
        return Details(
            **single,
            mail_verified=True if self.mail_verified.data else False if self.unverify.data else None,
            affiliations=self.values["affiliations"],
            attributes={one.name: self.values[one.name] for one in self.definitions if self.values[one.name]},
        )

    def render(self, template: str, **context: object) -> str:
        for name, values in self.values.items():
            self[name].data = values if isinstance(self[name], CheckboxListField) else "\n".join(values)
        self.kept_photo.data = self._kept_photo() if PHOTO in self.errors else "".join(self.values[PHOTO])
        self.remove_photo.data = False
        self.language.choices.setdefault(self.language.data, self.language.data)
        sections: dict[Phrase, list[Field]] = {}
        for definition in self.definitions:
            sections.setdefault(definition.section, []).append(self[definition.name])
        return render_template(template, form=self, attribute_sections=sections, **context)

    def _submitted(self) -> Values:
        values = {}
        for name, stored in self.stored.items():
            field = self[name]
            if isinstance(field, CheckboxListField):
                # Checkboxes arrive in the page's order, which is not a change.
                texts = stored if set(stored) == set(field.data) else field.data
            elif isinstance(field, FileField) and field.data:
                # One byte past the limit is enough to be refused, and an empty file must be refused too.
                texts = [b64encode(field.data.read(LARGEST_PHOTO_KIB * 1024 + 1) or b"\0").decode()]
            elif isinstance(field, FileField):
                texts = [self._kept_photo()]
            else:
                texts = field.data.splitlines() if isinstance(field, TextAreaField) else [field.data]
            values[name] = [text for text in texts if text.strip()]
        return values

    def _kept_photo(self) -> str:
        return "" if self.remove_photo.data else self.kept_photo.data


def allow_uploads(_endpoint: str | None, _values: object) -> None:
    """An oversized photo should get an error beside its field, not a 413 that loses the whole form."""
    request.max_content_length = UPLOAD_BYTES


def _field(definition: Definition) -> Field:
    label, hint = definition.label, definition.hint
    match definition.kind:
        case InputType.LINES:
            return TextAreaField(label, hint)
        case InputType.CHOICES:
            return CheckboxListField(label, hint, choices=definition.choices)
        case InputType.PHOTO:
            return FileField(label, hint, accept="image/jpeg")
        case InputType.DATE:
            return StringField(label, type="date", autocomplete="off")
        case InputType.LINE:
            return StringField(label, hint, autocomplete="off")


def _values_of(details: Details, definitions: list[Definition]) -> Values:
    own = asdict(details)
    values = {name: [own[name]] if own[name] else [] for name in SINGLE}
    values["affiliations"] = list(details.affiliations or ())
    for definition in definitions:
        texts, is_date = details.attributes.get(definition.name, ()), definition.kind is InputType.DATE
        values[definition.name] = [read_date(text).isoformat() if is_date else text for text in texts]
    return values
