"""The base form and its fields. They bind input and carry labels and errors; the verbs validate.

The macros of forms.html render them. WTForms' validators, widgets and messages are not used.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from typing import Any, ClassVar, Self, cast

import wtforms
from flask import g, request
from flask_wtf import FlaskForm
from werkzeug.datastructures import FileStorage, MultiDict

from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase
from vho.core.stale import StaleForm

Text = Phrase | str


class Form(FlaskForm):
    """On a POST it holds what was sent, and only that. Otherwise it holds the initial values: `obj`, or keywords."""

    class Meta:
        csrf = False  # CSRFProtect has checked the token before any view runs.

        def get_translations(self, _form: "Form") -> None:
            return None

        def wrap_formdata(self, _form: "Form", formdata: object) -> object:
            """Flask-WTF would bind JSON, let an upload pass for text, and take an empty POST for a GET."""
            if formdata is None or isinstance(formdata, MultiDict):
                return formdata
            return request.form if request.method == "POST" else None

    def __init__(self, *args: Any, **kwargs: Any) -> None:
        self._errors: dict[str, Text] = {}
        self.is_stale = False
        super().__init__(*args, **kwargs)  # type: ignore[no-untyped-call]

    @classmethod
    def with_fields(cls, fields: Mapping[str, "Field"]) -> type[Self]:
        """A subclass with further fields, whose names are known only at run time."""
        return cast(type[Self], type(cls.__name__, (cls,), dict(fields)))

    @property
    def errors(self) -> Mapping[str, Text]:
        """One message for each name, in the order of reporting. A name need not be a field's."""
        return self._errors

    @property
    def status_code(self) -> int:
        return 409 if self.is_stale else 200

    def is_submitted(self) -> bool:
        return request.method == "POST"

    def add_error(self, name: str, message: Text) -> None:
        self._errors.setdefault(name, message)
        g.has_errors = True  # The request changed nothing, so `double_submit` must not replay its response.

    @contextmanager
    def catching(self, *, on: str | None = None) -> Iterator[None]:
        """Turns a verb's refusal of the input into errors; `on` names one field that takes any of them.

        Open the transaction inside this block, so that the refusal rolls it back.
        """
        try:
            yield
        except InvalidInput as invalid:
            for name, message in invalid.errors.items():
                self.add_error(on or name, message)
        except StaleForm as stale:
            self.mark_stale(stale.reason)

    def mark_stale(self, reason: Text) -> None:
        """Keeps what was typed and renews the stamp, so that sending the form again saves it."""
        self.is_stale = True
        self.add_error("meanwhile", reason)
        for field in self:
            if isinstance(field, StampField):
                field.data = field.initial

    def overwritten(self) -> list[tuple[Text, str]]:
        """The label and stored value of each visible field that saving would change."""
        visible = [field for field in self if field.label.text and not field.is_secret]
        texts = [(field.label.text, _as_text(field.initial), _as_text(field.data)) for field in visible]
        return [(label, stored) for label, stored, typed in texts if stored.split() != typed.split()]


class Field(wtforms.Field):
    """Further keywords become attributes of the HTML control."""

    control: ClassVar[str]
    """Tells the `field` macro what to render."""
    data: Any

    def __init__(
        self,
        label: Text = "",
        hint: Text | None = None,
        *,
        default: object = None,
        choices: Mapping[Any, Text] | None = None,
        **attributes: Any,
    ) -> None:
        binding = {key: attributes.pop(key) for key in ("name", "_form", "_prefix", "_translations")}
        super().__init__(label, default=default, **binding)  # type: ignore[no-untyped-call]
        self.form: Form = binding["_form"]
        self.hint, self.choices, self.attributes = hint, dict(choices or {}), attributes

    @property
    def error(self) -> Text | None:
        return self.form.errors.get(self.name)

    @property
    def is_secret(self) -> bool:
        return self.control == "password" or self.attributes.get("type") == "password"

    def process_data(self, value: Any) -> None:
        self.data = self.initial = self.coerce(value)

    def process_formdata(self, valuelist: list[str]) -> None:
        """A missing field is empty, not its initial value. Of a repeated one, the first counts."""
        self.data = self.coerce(valuelist[0] if valuelist else None)

    def coerce(self, value: Any) -> Any:
        return "" if value is None else str(value)


class StringField(Field):
    control = "input"
    data: str


class TextAreaField(StringField):
    control = "textarea"


class PasswordField(StringField):
    control = "password"


class HiddenField(StringField):
    control = "hidden"


class StampField(HiddenField):
    """Carries a `stale.stamp`. Its initial value is the stamp of what is stored."""


class SelectField(StringField):
    """`choices` maps values to labels. The data may be none of them: the verb checks it."""

    control = "select"


class RadioField(SelectField):
    control = "radio"


class ButtonField(StringField):
    """The template writes the button itself."""

    control = "button"

    @property
    def pressed(self) -> bool:
        return bool(self.raw_data)


class HiddenIntegerField(Field):
    control = "hidden"
    data: int | None

    def coerce(self, value: Any) -> int | None:
        with suppress(TypeError, ValueError):
            return int(value)
        return None


class BooleanField(Field):
    control = "checkbox"
    data: bool

    def coerce(self, value: Any) -> bool:
        return bool(value)


class CheckboxListField(Field):
    """As with a select, the verb checks the values."""

    control = "checkboxes"
    data: list[str]

    def process_formdata(self, valuelist: list[str]) -> None:
        self.data = valuelist

    def coerce(self, value: Iterable[object] | None) -> list[str]:
        return [str(each) for each in value or ()]


class FileField(Field):
    control = "file"
    data: FileStorage | None

    def process_formdata(self, valuelist: list[str]) -> None:
        self.data = request.files.get(self.name) or None

    def coerce(self, value: Any) -> None:
        return None


def parse_ids(texts: Iterable[str]) -> set[int]:
    """Parses row ids from a form, and ignores anything else."""
    return set(parse_ids_in_order(texts))


def parse_ids_in_order(texts: Iterable[str]) -> list[int]:
    return [int(text) for text in texts if text.isascii() and text.isdecimal() and len(text) < 19]


def _as_text(data: object) -> str:
    if isinstance(data, list):
        return "\n".join(data)
    return "yes" if data is True else data if isinstance(data, str) else ""
