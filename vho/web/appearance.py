"""The operator's logo and colours, loaded at start-up and served from memory."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from flask import Flask, Response, abort

from vho.core.errors import Refusal
from vho.core.runtime import Runtime
from vho.core.settings.appearance import LOGO_TYPES, dark, pale
from vho.core.settings.loading import WrongSettings
from vho.core.settings.operator import OperatorSettings
from vho.saml import xml

FOLDER = "appearance"
LOGO_BYTES = 2**18
PNG_START = b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR"
PNG_END = b"IEND\xaeB`\x82"
NUMBER = re.compile(r"-?\d*\.?\d+(?:[eE][-+]?\d+)?")


@dataclass(frozen=True)
class Asset:
    name: str
    media_type: str
    content: bytes


def load(runtime: Runtime) -> dict[str, Asset]:
    """The assets by their names in templates. The logo's name is logo.svg, even for a PNG."""
    operator, assets = runtime.settings.operator, {}
    if operator.logo_file:
        assets["logo.svg"] = _logo(runtime.home / operator.logo_file)
    if operator.colour or operator.stripe_colour:
        assets["colours.css"] = Asset("colours.css", "text/css", _stylesheet(operator).encode())
    return assets


def serve(app: Flask, assets: Mapping[str, Asset]) -> None:
    by_name = {asset.name: asset for asset in assets.values()}

    @app.get(f"/{FOLDER}/<name>", endpoint=FOLDER)
    def send(name: str) -> Response:
        asset = by_name.get(name) or abort(404)
        response = Response(asset.content, mimetype=asset.media_type)
        response.cache_control.max_age = app.get_send_file_max_age(name)
        return response


def _stylesheet(operator: OperatorSettings) -> str:
    shades = {"stripe": operator.stripe_colour}
    if colour := operator.colour:
        shades |= {"brand": colour, "brand-dark": dark(colour), "brand-pale": pale(colour)}
    return ":root { " + " ".join(f"--{name}: {shade};" for name, shade in shades.items() if shade) + " }\n"


def _logo(path: Path) -> Asset:
    try:
        with path.open("rb") as file:
            content = file.read(LOGO_BYTES + 1)
    except OSError as error:
        raise _wrong(f"cannot read {path} ({error.strerror}); put the logo there, or remove the setting") from None
    if len(content) > LOGO_BYTES:
        raise _wrong(f"make {path} smaller than {LOGO_BYTES // 2**10} KiB")
    width, height = _png_size(path, content) if path.suffix == ".png" else _svg_size(path, content)
    if not (height > 0 and 0.98 <= width / height <= 1.02):
        raise _wrong(f"{path} is {width:g} by {height:g}; give it margins that make it square")
    return Asset(f"logo{path.suffix}", LOGO_TYPES[path.suffix], content)


def _png_size(path: Path, content: bytes) -> tuple[float, float]:
    if not content.startswith(PNG_START) or PNG_END not in content:
        raise _wrong(f"{path} is not a whole PNG image; export it again")
    return int.from_bytes(content[16:20]), int.from_bytes(content[20:24])


def _svg_size(path: Path, content: bytes) -> tuple[float, float]:
    unusable = _wrong(f"save {path} as plain SVG, with a viewBox and no DOCTYPE")
    try:
        root = xml.parse(content, max_bytes=LOGO_BYTES, max_depth=100)
    except Refusal:
        raise unusable from None
    box = NUMBER.findall(root.get("viewBox", ""))
    if root.tag != "{http://www.w3.org/2000/svg}svg" or len(box) != 4:
        raise unusable
    return float(box[2]), float(box[3])


def _wrong(fix: str) -> WrongSettings:
    return WrongSettings(f"Setting operator.logo_file: {fix}.")
