"""How a peer is shown to people: its names and links, which are a stranger's text."""

import re
from collections.abc import Callable, Iterable
from functools import lru_cache
from urllib.parse import urlsplit

from vho.saml.entities import Presentation, Texts
from vho.saml.names import MD, MDUI, MDUI_DRAFT, XML
from vho.saml.xml import Element, local_name

_LANGUAGE = f"{{{XML}}}lang"
_LONGEST_NAME = 256
_LONGEST_DESCRIPTION = 2000
_WEB_ADDRESS = re.compile(r"(?i:https?)://[^\s\\\x00-\x1f\x7f]{1,4000}")
# Control characters, and those that would turn the writing direction of the text around a name.
_INVISIBLE = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")


def read_presentation(entity_id: str, entity: Element, role: Element) -> Presentation:
    interface: dict[str, list[Element]] = {}
    for extensions in role.iterchildren(f"{{{MD}}}Extensions"):
        for info in extensions.iterchildren(f"{{{MDUI}}}UIInfo", f"{{{MDUI_DRAFT}}}UIInfo"):
            for child in info.iterchildren("*"):
                interface.setdefault(local_name(child), []).append(child)

    def organisation(tag: str) -> Texts:
        return _texts((e for o in entity.iterchildren(f"{{{MD}}}Organization") for e in o.iterchildren(tag)), _name)

    organisation_names = organisation(f"{{{MD}}}OrganizationDisplayName") or organisation(f"{{{MD}}}OrganizationName")
    return Presentation(
        names=_texts(interface.get("DisplayName", ()), _name)
        or _texts(role.iter(f"{{{MD}}}ServiceName"), _name)
        or organisation_names
        or {"en": _name(_host(entity_id) or entity_id)},
        descriptions=_texts(interface.get("Description", ()), _description)
        or _texts(role.iter(f"{{{MD}}}ServiceDescription"), _description),
        information_urls=_texts(interface.get("InformationURL", ()), web_address),
        privacy_urls=_texts(interface.get("PrivacyStatementURL", ()), web_address),
        organisation_names=organisation_names,
    )


def web_address(text: str) -> str | None:
    """The address, if a browser may be sent to it."""
    text = text.strip()
    return text if _WEB_ADDRESS.fullmatch(text) and _has_host("/".join(text.split("/", 3)[:3])) else None


@lru_cache(maxsize=32)
def _has_host(origin: str) -> bool:
    """An entity has many addresses at one origin, and urlsplit is slow."""
    return bool(_host(origin))


def _host(address: str) -> str | None:
    try:
        return urlsplit(address).hostname
    except ValueError:
        return None


def _texts(elements: Iterable[Element], clean: Callable[[str], str | None]) -> Texts:
    texts: Texts = {}
    for element in elements:
        if text := clean(element.text or ""):
            language = element.get(_LANGUAGE, "").strip().lower().replace("_", "-").partition("-")[0]
            texts.setdefault(language or "en", text)
    return texts


def _name(text: str) -> str:
    return _description(text)[:_LONGEST_NAME]


def _description(text: str) -> str:
    return _INVISIBLE.sub("", " ".join(text.split())).strip()[:_LONGEST_DESCRIPTION]
