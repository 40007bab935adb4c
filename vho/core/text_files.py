"""Text files as editors save them."""

import codecs

from vho.core.errors import Refusal


def decode(saved: bytes, name: object) -> str:
    is_utf16 = saved.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    try:
        return saved.decode("utf-16" if is_utf16 else "utf-8-sig")
    except UnicodeDecodeError:
        raise Refusal(f"Save {name} as UTF-8.") from None
