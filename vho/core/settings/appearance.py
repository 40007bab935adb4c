"""The setting types of the operator's colours and logo, with the derived shades and the contrast check."""

import re
from pathlib import Path
from typing import Annotated

from pydantic import AfterValidator

LEAST_CONTRAST = 4.5
"""WCAG 2.2, 1.4.3, for text of ordinary size."""
GROUND = "#f3f5f8"
"""--ground of style.css."""
LOGO_TYPES = {".png": "image/png", ".svg": "image/svg+xml"}


def dark(colour: str) -> str:
    return _mix(colour, 0, 0.28)


def pale(colour: str) -> str:
    return _mix(colour, 255, 0.92)


def contrast(colour: str) -> float:
    """The WCAG contrast ratio of text in this colour on the darkest background that it appears on."""
    return (min(_luminance(GROUND), _luminance(pale(colour))) + 0.05) / (_luminance(colour) + 0.05)


def _mix(colour: str, grey: int, share: float) -> str:
    return "#" + bytes(round(channel + (grey - channel) * share) for channel in bytes.fromhex(colour[1:])).hex()


def _luminance(colour: str) -> float:
    shares = (channel / 255 for channel in bytes.fromhex(colour[1:]))
    red, green, blue = (share / 12.92 if share <= 0.04045 else ((share + 0.055) / 1.055) ** 2.4 for share in shares)
    return float(0.2126 * red + 0.7152 * green + 0.0722 * blue)


def _read_colour(written: str) -> str:
    colour = written.strip().lower()
    if not re.fullmatch(r"#[0-9a-f]{6}", colour):
        raise ValueError('write # and six hexadecimal digits, such as "#14548c"')
    return colour


def _readable(colour: str) -> str:
    if contrast(colour) >= LEAST_CONTRAST:
        return colour
    shades = (_mix(colour, 0, percent / 100) for percent in range(1, 101))
    nearest = next(shade for shade in shades if contrast(shade) >= LEAST_CONTRAST)
    raise ValueError(
        f"links in {colour} would be hard to read: their contrast is {int(contrast(colour) * 10) / 10} to 1, and WCAG "
        f'asks for {LEAST_CONTRAST}. Choose a darker colour, such as "{nearest}", and keep this one for stripe_colour'
    )


def _of_known_type(path: Path) -> Path:
    if path.suffix not in LOGO_TYPES or not str(path).isprintable():
        raise ValueError("name a file that ends in .png or .svg")
    return path


Colour = Annotated[str, AfterValidator(_read_colour)]
TextColour = Annotated[Colour, AfterValidator(_readable)]
LogoFile = Annotated[Path, AfterValidator(_of_known_type)]
