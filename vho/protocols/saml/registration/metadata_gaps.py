"""Finds missing settings that the federation's Resource Registry expects in our metadata."""

from dataclasses import dataclass

from vho.core.i18n import Phrase, _
from vho.core.settings import Settings

LARGEST_LOGO, ICON = 200, (16, 16)


@dataclass(frozen=True)
class Gap:
    setting: str
    what: Phrase
    is_required: bool


_UNSET = {
    "name": _("The operator’s legal name, in Hungarian and English. The service’s name stands in for it."),
    "url": _("The operator’s home page. This service’s first page stands in for it."),
    "support_mail": _("A help contact. The address in the metadata is only a guess."),
    "technical_mail": _("A technical contact. The help contact stands in for it."),
    "administrative_mail": _("An administrative contact. The help contact stands in for it."),
    "security_mail": _("A security contact, which Sirtfi needs."),
    "logos": _("A logo of your own. The product’s logo stands in for it."),
}
_OPTIONAL = ("security_mail", "logos")


def find(settings: Settings) -> list[Gap]:
    """The required ones first. The texts in both languages, the scopes, privacy URL and errorURL are always there."""
    operator = settings.operator
    gaps = [
        Gap(f"operator.{name}", what, name not in _OPTIONAL)
        for name, what in _UNSET.items()
        if not getattr(operator, name) and not (name == "logos" and operator.logo_file)
    ]
    if not settings.base_url.startswith("https://"):
        gaps.insert(0, Gap("base_url", _("An address that starts with https://."), True))
    sizes = [(logo.width, logo.height) for logo in operator.logos]
    if sizes and ICON not in sizes:
        gaps.append(Gap("operator.logos", _("A second logo, of 16 by 16 pixels."), False))
    if not all(_fits(*size) for size in sizes):
        gaps.append(Gap("operator.logos", _("Logos of at most 200 by 200 pixels, in the ratio 1:1 or 16:9."), False))
    return gaps


def _fits(width: int, height: int) -> bool:
    return max(width, height) <= LARGEST_LOGO and (width == height or abs(width * 9 / 16 - height) < 1)
