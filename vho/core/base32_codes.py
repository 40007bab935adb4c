"""Codes that people read off paper or a screen, and type in."""

import secrets
import unicodedata

LENGTH, GROUP = 12, 4  # 60 bits
ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
LOOK_ALIKES = str.maketrans("OIL", "011")


def new() -> str:
    return "".join(secrets.choice(ALPHABET) for _place in range(LENGTH))


def grouped(code: str) -> str:
    return "-".join(code[start : start + GROUP] for start in range(0, len(code), GROUP))


def compact(typed: str) -> str:
    """In capitals, without the spaces, dashes and invisible marks that come with copying."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed[:256]))).upper()


def read(typed: str) -> str:
    """As `new` made it, whichever of its characters were mistaken for their look-alikes."""
    return compact(typed).translate(LOOK_ALIKES)
