"""From bytes to text. An old encoding does not name itself, so it is taken only if the letters bear it out."""

import codecs
import re
from itertools import islice

from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _
from vho.provisioning.sheets.tables import Ambiguity, excerpt

OLD_ENCODINGS = ("windows-1250", "windows-1252", "iso-8859-2", "cp852", "mac-latin2", "mac-roman")
HUNGARIAN = frozenset("áéíóöőúüűÁÉÍÓÖŐÚÜŰ")
PUNCTUATION = frozenset("\xa0\xad–—‘’“”„…€§°«»")
MOST_WORDS = 20_000

_MARKS = (
    (codecs.BOM_UTF8, "utf-8"),
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_ACCENTED_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][A-Za-z\x80-\xff]{0,40}")
_UTF8_ACCENT = re.compile(rb"\xc3[\x81\x89\xa1\xa9\xad\xb3\xb6\xba\xbc]|\xc5[\x91\xb1]")


def decode(data: bytes, chosen: str) -> tuple[str, list[Phrase], list[Ambiguity]]:
    if marked := next((encoding for mark, encoding in _MARKS if data.startswith(mark)), None):
        return _decoded(data, marked), [], []
    if chosen:
        return _decoded(data, chosen), [], []
    even, odd = data[:400:2], data[1:400:2]
    if max(even.count(0), odd.count(0)) > len(even) / 2:
        return _decoded(data, "utf-16-be" if even.count(0) > odd.count(0) else "utf-16-le"), [], []
    try:
        return data.decode(), [], []
    except UnicodeDecodeError as error:
        if _UTF8_ACCENT.search(data):
            raise _damaged(error, "utf-8") from None
    return _decode_old(data)


def _decode_old(data: bytes) -> tuple[str, list[Phrase], list[Ambiguity]]:
    words = dict.fromkeys(found[0] for found in islice(_ACCENTED_WORD.finditer(data), MOST_WORDS))
    readings: dict[tuple[str, ...], str] = {}
    for encoding in OLD_ENCODINGS:
        readings.setdefault(tuple(word.decode(encoding, "replace") for word in words), encoding)
    possible = {encoding: read for read, encoding in readings.items() if "\ufffd" not in "".join(read)}
    likely = {encoding: read for encoding, read in possible.items() if all(map(_is_word, read))}
    for encoding, read in likely.items():
        if _is_borne_out(encoding, read, likely):
            note = _(
                "The file was read as {encoding}, in which it says “{word}”.",
                encoding=encoding,
                word=excerpt(next((word for word in read if set(word) & set("őűŐŰ")), read[0])),
            )
            return _decoded(data, encoding), [note], []
    offered = likely if len(likely) > 1 else possible
    telling = [index for index, each in enumerate(zip(*offered.values(), strict=True)) if len(set(each)) > 1][:4]
    choices = {
        encoding: Phrase("{words}", {"words": excerpt(", ".join(read[index] for index in telling or [0]))})
        for encoding, read in offered.items()
    }
    question = _("The file does not name its encoding, and its accents can be read in several ways. Which is right?")
    return data.decode(next(iter(offered)), "replace"), [], [Ambiguity("encoding", question, choices)]


def _is_word(word: str) -> bool:
    """A wrong encoding puts signs and capitals among small letters."""
    if not all(c.isalpha() or c in PUNCTUATION for c in word):
        return False
    for before, c, after in zip(word, word[1:], word[2:] + " ", strict=False):
        if before.islower() and c.isupper() and not c.isascii():
            return False
        if before.isalpha() and after.isalpha() and not c.isalpha() and c not in "\xa0\xad–—’":
            return False
    return True


def _is_borne_out(encoding: str, read: tuple[str, ...], likely: dict[str, tuple[str, ...]]) -> bool:
    text = " ".join(read)
    letters = {c for c in text if c.isalpha() and not c.isascii()}
    has_heading = "név" in text.lower()
    if encoding != "windows-1250":
        return has_heading and letters <= HUNGARIAN
    # The bytes of ő and ű are õ and û in the West, where Portuguese names end in -ões.
    if letters <= HUNGARIAN and (has_heading or "ões" not in " ".join(likely.get("windows-1252", ()))):
        return True
    rivals = likely.keys() - {encoding}
    if has_heading and letters & set("őűŐŰ"):
        rivals -= {"windows-1252"}
    return not rivals & {"windows-1252", "iso-8859-2"} and (not rivals or bool(letters & HUNGARIAN))


def _decoded(data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except UnicodeDecodeError as error:
        raise _damaged(error, encoding) from None
    except (LookupError, ValueError):
        raise Refusal(_("Choose an encoding such as utf-8 or windows-1250.")) from None


def _damaged(error: UnicodeDecodeError, encoding: str) -> Refusal:
    return Refusal(
        _(
            "Row {row} is not in the encoding {encoding}. Check its accents, and save the file as “CSV UTF-8”.",
            row=error.object.count(b"\n", 0, error.start) + 1,
            encoding=excerpt(encoding),
        )
    )
