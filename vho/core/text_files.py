"""Decoding text files: the only place that detects a character encoding."""

import codecs
import json
import re
from contextlib import suppress
from itertools import islice

from vho.core.errors import Refusal

WITH_BOM = ("utf-8-sig", "utf-16", "utf-32")
WINDOWS_CODE_PAGES = ("windows-1250", "windows-1252")
CODE_PAGES = (*WINDOWS_CODE_PAGES, "iso-8859-2", "cp852", "mac-latin2", "mac-roman")
"""What spreadsheets save in. Telling them apart is a guess, so offer them only where a person sees the result."""
ACCENTED_LETTERS = "áéíóöőúüűÁÉÍÓÖŐÚÜŰ"
FEW_WORDS = 5
MOST_WORDS = 20_000
LONGEST_CHECKED = 1000

_NAMES = {codecs.lookup(name).name: name for name in CODE_PAGES}
_HUNGARIAN_EXCEL = bytes(range(128)) + ACCENTED_LETTERS.encode("cp1250")
_LATIN = re.compile("[ -~\u00c0-\u017f\u01a0-\u01b0\u0218-\u021b\u1e00-\u1eff]+")
_WORD = re.compile(rb"[A-Za-z\x80-\xff]+")


class WrongEncoding(Refusal):
    def __init__(self, name: object, line: int) -> None:
        super().__init__(f"Save {name} as UTF-8.")
        self.line = line


def detect(data: bytes) -> str:
    """A file that is partly UTF-8 is damaged. It counts as UTF-8, so that `decode` names its first bad line."""
    unicode = json.detect_encoding(data)
    if unicode != "utf-8" or fits(data, unicode) or any(letter.encode() in data for letter in ACCENTED_LETTERS):
        return unicode
    # chardet misreads short Hungarian lists. The byte of ő is õ in the West, where Portuguese names end in -ões.
    if not data.translate(None, _HUNGARIAN_EXCEL) and not re.search(rb"\xf5es|\xd5ES", data):
        return "windows-1250"
    return _guess_code_page(data)


def _guess_code_page(data: bytes) -> str:
    import chardet  # Its models take 35 MB.

    # Addresses and plain rows would outweigh the accented words, and its models hardly know words in capitals.
    words = list(islice((word[0] for word in _WORD.finditer(data) if not word[0].isascii()), MOST_WORDS))
    text = " ".join(word.decode("latin-1").title() if word.isupper() else word.decode("latin-1") for word in words)
    fitting = [page for page in CODE_PAGES if fits(data, page)]
    # A name or two, with no accented heading, is too little to tell the DOS and Mac code pages from Excel's usual ones.
    if len(words) < FEW_WORDS and data.partition(b"\n")[0].isascii():
        fitting = [page for page in fitting if page in WINDOWS_CODE_PAGES] or fitting
    found = chardet.detect(f" {text} ".encode("latin-1", "ignore"), include_encodings=fitting, compat_names=False)
    return _NAMES[found["encoding"] or "cp1252"]


def fits(data: bytes, encoding: str) -> bool:
    try:
        data.decode(encoding)
    except UnicodeDecodeError:
        return False
    return True


def decode(data: bytes, name: object, encoding: str | None = None, errors: str = "strict") -> str:
    """Without `encoding`, only UTF-8, UTF-16 and UTF-32 are accepted. An unknown encoding raises LookupError."""
    try:
        return data.decode(encoding or json.detect_encoding(data), errors).removeprefix("\ufeff")
    except UnicodeDecodeError as error:
        raise WrongEncoding(name, error.object.count(b"\n", 0, error.start) + 1) from None


def ungarbled(text: str) -> str:
    """Undoes the reading of UTF-8 in a code page. That is a guess, so it is shown and never stored."""
    if text.isascii() or len(text) > LONGEST_CHECKED:
        return text
    from ftfy import badness, fix_encoding

    if badness.is_bad(text):
        return fix_encoding(text)
    # ftfy wants more evidence than some short names give, such as a garbled Nguyễn.
    for page in ("sloppy-windows-1252", "sloppy-windows-1250", "mac-roman"):
        with suppress(UnicodeError):
            meant = text.encode(page).decode()
            if _LATIN.fullmatch(meant) and (meant.isupper() or not text.isupper()):  # The Slovak PÄŤ is no Pč.
                return meant
    return text
