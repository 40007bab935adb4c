"""Form fields and choices that several admin pages share."""

from collections.abc import Iterable, Mapping

from vho.core import sanitize
from vho.models.people import Organisation
from vho.web import current
from vho.web.forms import Form, StringField, Text


class SearchField(StringField):
    def coerce(self, value: str | None) -> str:
        return sanitize.strip_controls((value or "")[:256]).strip()


class SearchForm(Form):
    """The template gives the label."""

    q = SearchField(type="search", maxlength=256)


class LongForm(Form):
    """Lists its errors in the order of its fields."""

    @property
    def errors(self) -> Mapping[str, Text]:
        errors = super().errors
        return {name: errors[name] for name in ("meanwhile", *self.data) if name in errors}


def organisation_choices(organisations: Iterable[Organisation]) -> dict[str, str]:
    return {one.slug: one.name_in(current.language()) for one in organisations}


def as_number(text: str) -> int:
    """0 for anything but a whole number of a plausible size."""
    return int(text) if text.strip().isdecimal() and len(text) < 10 else 0
