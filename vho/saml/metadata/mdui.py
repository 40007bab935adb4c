"""Reads an entity's display names, descriptions and URLs (mdui), and sanitises them."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from urllib.parse import urlsplit

from vho.core.i18n import Presentation, Texts
from vho.saml.constants import MD, MDUI, MDUI_DRAFT, XML
from vho.saml.metadata.descriptors import Descriptor, children_by_tag
from vho.saml.xml import Element, local_name

_LANGUAGE = f"{{{XML}}}lang"
_MAX_NAME_LENGTH = 256
_MAX_DESCRIPTION_LENGTH = 2000
_WEB_ADDRESS = re.compile(r"(?i:https?)://[^\s\\\x00-\x1f\x7f]{1,4000}")
_PLAIN_HOST = re.compile(r"[A-Za-z0-9.-]+")
# Control characters, and bidirectional overrides that would affect the text around a name.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def read_presentation(entity_id: str, entity: Descriptor, role: Descriptor) -> Presentation:
    ui_info: dict[str, list[Element]] = {}
    for info in role.extensions[f"{{{MDUI}}}UIInfo"] + role.extensions[f"{{{MDUI_DRAFT}}}UIInfo"]:
        for child in info:
            ui_info.setdefault(local_name(child), []).append(child)
    organisation = children_by_tag(entity.children[f"{{{MD}}}Organization"])
    display_names = _texts(organisation[f"{{{MD}}}OrganizationDisplayName"], _name)
    organisation_names = display_names or _texts(organisation[f"{{{MD}}}OrganizationName"], _name)
    return Presentation(
        names=_texts(ui_info.get("DisplayName", ()), _name)
        or _texts(role.element.iter(f"{{{MD}}}ServiceName"), _name)
        or organisation_names
        or {"en": _name(_host(entity_id) or entity_id)},
        descriptions=_texts(ui_info.get("Description", ()), _description)
        or _texts(role.element.iter(f"{{{MD}}}ServiceDescription"), _description),
        information_urls=_texts(ui_info.get("InformationURL", ()), web_address),
        privacy_urls=_texts(ui_info.get("PrivacyStatementURL", ()), web_address),
        organisation_names=organisation_names,
    )


def web_address(text: str) -> str | None:
    """The URL if it is http or https and has a host, else None."""
    text = text.strip()
    return text if _WEB_ADDRESS.fullmatch(text) and _has_host(text.split("/", 3)[2]) else None


@lru_cache(maxsize=32)
def _has_host(authority: str) -> bool:
    """An entity has many URLs at one host, and urlsplit is slow."""
    return bool(_PLAIN_HOST.fullmatch(authority) or _host(f"//{authority}"))


def _host(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _texts(elements: Iterable[Element], clean: Callable[[str], str | None]) -> Texts:
    texts: Texts = {}
    for element in elements:
        if text := clean(element.text or ""):
            texts.setdefault(_language(element.get(_LANGUAGE, "")), text)
    return texts


@lru_cache(maxsize=32)
def _language(tag: str) -> str:
    return tag.strip().lower().replace("_", "-").partition("-")[0] or "en"


def _name(text: str) -> str:
    return _description(text)[:_MAX_NAME_LENGTH]


def _description(text: str) -> str:
    # Fast path: most texts need no cleaning.
    if not text.isprintable() or "  " in text:
        text = _INVISIBLE.sub("", " ".join(text.split()))
    return text.strip()[:_MAX_DESCRIPTION_LENGTH]
