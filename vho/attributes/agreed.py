"""Custom attributes, each agreed between the operator and one service (IIP-IDP01)."""

import re
from dataclasses import dataclass

from vho.attributes.definition import Definition
from vho.core.i18n import Phrase, _

PREFIX = "agreed-"
"""Keeps custom names from colliding with future catalogue entries."""
SECTION = _("Agreed with single services")

_NAME = re.compile(rf"{PREFIX}[a-z0-9][a-z0-9-]{{0,39}}")


def is_name(name: str) -> bool:
    return bool(_NAME.fullmatch(name))


@dataclass(frozen=True, slots=True, kw_only=True)
class Agreement:
    name: str
    service: str
    saml_name: str
    name_format: str
    label: str
    many: bool
    organisations: list[str]
    """Slugs of the organisations whose people may have it. Empty for all."""

    def is_open_to(self, slug: str) -> bool:
        return not self.organisations or slug in self.organisations

    @property
    def definition(self) -> Definition:
        return Definition(
            name=self.name,
            own_saml_name=self.saml_name,
            name_format=self.name_format,
            many=self.many,
            label=Phrase("{label}", {"label": self.label}),
            hint=_("It goes only to {service}.", service=self.service),
            section=SECTION,
        )
