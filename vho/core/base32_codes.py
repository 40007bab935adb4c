"""Short codes in Crockford's Base32, which people read and type in."""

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
    """Upper-cased, without the spaces, dashes and invisible characters that copying adds."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", typed[:256]))).upper()


def read(typed: str) -> str:
    """Normalises a typed code: O becomes 0, and I and L become 1."""
    return compact(typed).translate(LOOK_ALIKES)
