"""Decoding text files: the only place that detects a character encoding."""

import codecs
import json
import re
from itertools import islice

from vho.core.errors import Refusal

WITH_BOM = ("utf-8-sig", "utf-16", "utf-32")
WINDOWS_CODE_PAGES = ("windows-1250", "windows-1252")
CODE_PAGES = (*WINDOWS_CODE_PAGES, "iso-8859-2", "cp852", "mac-latin2", "mac-roman")
"""What spreadsheets save in. Telling them apart is a guess, so offer them only where a person sees the result."""
FEW_WORDS = 5
MOST_WORDS = 20_000

_NAMES = {codecs.lookup(name).name: name for name in CODE_PAGES}
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


class WrongEncoding(Refusal):
    def __init__(self, name: object, line: int) -> None:
        super().__init__(f"Save {name} as UTF-8.")
        self.line = line


def unicode_encoding(data: bytes) -> str:
    """UTF-8, unless a byte order mark or the first bytes say UTF-16 or UTF-32."""
    return json.detect_encoding(data)


def guess_code_page(data: bytes) -> str:
    """chardet is given only the accented words, because addresses and plain rows would outweigh them."""
    import chardet  # Its models take 35 MB.

    words = list(islice((word[0] for word in _WORD.finditer(data) if not word[0].isascii()), MOST_WORDS))
    # A name or two, with no accented heading, is too little to tell the DOS and Mac code pages from Excel's usual ones.
    is_short = len(words) < FEW_WORDS and data.partition(b"\n")[0].isascii()
    candidates = WINDOWS_CODE_PAGES if is_short else CODE_PAGES
    found = chardet.detect(b" %b " % b" ".join(words), include_encodings=candidates, compat_names=False)
    return _NAMES[found["encoding"] or "cp1252"]


def decode(data: bytes, name: object, encoding: str | None = None, errors: str = "strict") -> str:
    """Without `encoding`, only Unicode is accepted. An unknown encoding raises LookupError."""
    try:
        return data.decode(encoding or unicode_encoding(data), errors).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise WrongEncoding(name, error.object.count(b"\n", 0, error.start) + 1) from None
