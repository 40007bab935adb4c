"""The settings that describe the operator, for pages and metadata."""

from typing import Annotated, Literal

from pydantic import IPvAnyNetwork, ValidationInfo, field_validator

from vho.core.settings.appearance import Colour, LogoFile, TextColour
from vho.core.settings.value_types import Count, Domain, Line, MailAddress, Section, WebAddress, matching

Place = Annotated[str, matching(r"geo:-?[\d.]+,-?[\d.]+", 'write a place such as "geo:47.5,19.05"')]


class Bilingual(Section):
    en: Line
    hu: Line


class BilingualAddress(Section):
    en: WebAddress
    hu: WebAddress


class LogoSettings(Section):
    url: WebAddress
    width: Count
    height: Count


class OperatorSettings(Section):
    """Who runs this instance, as the pages and our metadata tell it."""

    service_name: Bilingual = Bilingual(en="Virtual Home Organization", hu="Virtuális Otthonszervezet")
    """What people look for in a discovery service. It also heads every page."""
    description: Bilingual = Bilingual(
        en="Sign-in for the guests of the federation’s institutions",
        hu="Bejelentkezés a föderáció intézményeinek vendégei számára",
    )
    """One sentence beside that name."""
    name: Bilingual | None = None
    """The operator's legal name: { en = "...", hu = "..." }. By default the service's name."""
    url: BilingualAddress | None = None
    """The operator's home page: { en = "...", hu = "..." }. By default the base URL."""
    support_mail: MailAddress | None = None
    """The help contact on every page. By default support@ and the scope."""
    technical_mail: MailAddress | None = None
    """The technical contact in our metadata. By default the help contact."""
    administrative_mail: MailAddress | None = None
    """The administrative contact in our metadata. By default the help contact."""
    security_mail: MailAddress | None = None
    """The security contact in our metadata, to which others report incidents."""
    sirtfi: Literal["no", "v1", "v2"] = "no"
    """Declares in our metadata that the operator follows Sirtfi: "no", "v1" or "v2". It needs `security_mail`."""
    colour: TextColour | None = None
    """The colour of links and buttons, such as "#7a1f3d". It must be dark enough to read on the pages."""
    stripe_colour: Colour | None = None
    """The stripe above every page and under a letter's head, which may be light. By default `colour`."""
    logo_file: LogoFile | None = None
    """A square PNG or SVG for pages, letters and our metadata. A relative path starts at the instance folder."""
    logos: tuple[LogoSettings, ...] = ()
    """Logos for discovery services: [{ url = "...", width = 80, height = 80 }]. By default that of the pages."""
    domain_hints: tuple[Domain, ...] = ()
    """Domains by which a discovery service may suggest us."""
    ip_hints: tuple[IPvAnyNetwork, ...] = ()
    """Networks by which it may suggest us."""
    geolocation_hints: tuple[Place, ...] = ()
    """Places by which it may suggest us, such as "geo:47.5,19.05"."""

    @field_validator("sirtfi")
    @classmethod
    def _has_contact(cls, version: str, others: ValidationInfo) -> str:
        # A faulty address is absent from the data, and has a message of its own.
        if version != "no" and others.data.get("security_mail", "") is None:
            raise ValueError("Sirtfi needs a security contact, so set operator.security_mail too")
        return version
