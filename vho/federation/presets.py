"""The aggregates and the MDQ responder of eduID.hu, which `vho source add` knows by name."""

from dataclasses import dataclass

HREF_2025_SIGNER = "45:B2:33:96:7C:4F:7E:42:86:8D:CC:CF:CC:0E:3E:1C:2E:24:C2:DE"
_UNAPPROVED = ("href-test", "href-pending")
"""Nobody has approved the entities in these aggregates."""


@dataclass(frozen=True)
class Preset:
    location: str
    fingerprint: str
    test_only: bool
    mdq: bool = False


PRESETS = {
    name: Preset(f"https://metadata.eduid.hu/2025/{name}.xml", HREF_2025_SIGNER, test_only=name in _UNAPPROVED)
    for name in ("href", "href-edugain", "edugain", *_UNAPPROVED)
} | {"href-mdq": Preset("https://mdx-2025.eduid.hu/", HREF_2025_SIGNER, test_only=False, mdq=True)}
