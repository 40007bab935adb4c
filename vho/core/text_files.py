"""Decoding text files: the only place that detects a character encoding."""

import codecs

from vho.core.errors import Refusal

WITH_BOM = ("utf-8-sig", "utf-16", "utf-32")
UNICODE = ("ascii", "utf-8", "utf-16-le", "utf-16-be", *WITH_BOM)
CODE_PAGES = ("windows-1250", "windows-1252", "iso-8859-2", "cp852", "mac-latin2", "mac-roman")
"""What spreadsheets save in. Telling them apart is a guess, so offer them only where a person sees the result."""

_NAMES = {codecs.lookup(name).name: name for name in CODE_PAGES} | {"ascii": "utf-8"}


class WrongEncoding(Refusal):
    def __init__(self, name: object, line: int) -> None:
        super().__init__(f"Save {name} as UTF-8.")
        self.line = line


def detect(data: bytes, candidates: tuple[str, ...] = UNICODE) -> str:
    """UTF-8 if no candidate fits, so that decoding reports the line at fault."""
    import chardet  # Its models take 35 MB.

    found = chardet.detect(
        data, max_bytes=len(data) + 1, include_encodings=candidates, no_match_encoding="utf-8", compat_names=False
    )
    encoding = found["encoding"] or "utf-8"
    return _NAMES.get(encoding, encoding)


def decode(data: bytes, name: object, encoding: str | None = None, errors: str = "strict") -> str:
    """Without `encoding`, only Unicode is accepted. An unknown encoding raises LookupError."""
    try:
        return data.decode(encoding or detect(data), errors).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise WrongEncoding(name, error.object.count(b"\n", 0, error.start) + 1) from None
