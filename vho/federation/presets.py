"""The aggregates and the MDQ responder of eduID.hu, which `vho source add` knows by name."""

from dataclasses import dataclass

HREF_2025_SIGNER = "45:B2:33:96:7C:4F:7E:42:86:8D:CC:CF:CC:0E:3E:1C:2E:24:C2:DE"


@dataclass(frozen=True)
class Preset:
    location: str
    fingerprint: str
    test_only: bool
    mdq: bool = False


PRESETS = {
    name: Preset(f"https://metadata.eduid.hu/2025/{name}.xml", HREF_2025_SIGNER, test_only)
    for name, test_only in {
        "href": False,
        "href-edugain": False,
        "edugain": False,
        # Nobody has approved the entities in these two.
        "href-test": True,
        "href-pending": True,
    }.items()
} | {"href-mdq": Preset("https://mdx-2025.eduid.hu/", HREF_2025_SIGNER, test_only=False, mdq=True)}
