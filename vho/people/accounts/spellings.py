"""The other ways in which a name is written: Mueller for Müller, alrashid for Al-Rashid, and slips of one letter."""

import re
import string
import unicodedata

from vho.people.accounts.names import fold

WORD = re.compile(r" *([^\W_]+)")
WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ő": "oe", "ø": "oe", "ü": "ue", "ű": "ue", "å": "aa"})
"""As in the machine-readable zone of a passport (ICAO 9303), with Hungarian's long umlauts like the short."""
LETTERS_LIKE_APOSTROPHES = str.maketrans("ʹʻʼʾʿ", "'''''")
MOST_JOINED = 5
ALPHABETS = (
    string.ascii_lowercase,
    "абвгдежзиклмнопрстуфхцчшщъыьэюяієґђјљњћџ",
    "αβγδεζηθικλμνξοπρστυφχψω",
    "ءابةتثجحخدذرزسشصضطظعغفقكلمنهوىي",
    "אבגדהוזחטיךכלםמןנסעףפץצקרשת",
)


def spaced(text: str) -> str:
    """Folded, with a space before each word, so that LIKE can tell where one begins: “ anna@ example. org”."""
    return WORD.sub(r" \1", fold(text))


def readings(name: str) -> list[list[str]]:
    """Its words without accents, and with its umlauts written out."""
    lower = unicodedata.normalize("NFC", name).casefold().translate(LETTERS_LIKE_APOSTROPHES)
    return [WORD.findall(fold(text)) for text in (lower, lower.translate(WRITTEN_OUT))]


def as_one_word(name: str) -> set[str]:
    return {"".join(words) for words in readings(name) if words}


def of(name: str) -> set[str]:
    """Each word, alone and joined to those after it: van, der, berg, derberg and vanderberg."""
    return {
        spelling
        for words in readings(name)
        for start, word in enumerate(words)
        for spelling in (word, "".join(words[start : start + MOST_JOINED]))
    }


def contracted(word: str) -> str:
    """Muller for Mueller. This is only a guess, since it also makes Michal of Michael."""
    return re.sub("(?<=[aou])e", "", word)


def slips(word: str, further: str = "") -> set[str]:
    """All that one wrong, missing, extra or swapped letter makes of it. `further` joins the letters of its alphabet."""
    letters = further + "".join(alphabet for alphabet in ALPHABETS if not set(alphabet).isdisjoint(word[:1]))
    made = set()
    for head, tail in ((word[:cut], word[cut:]) for cut in range(len(word) + 1)):
        made |= {head + tail[1:], head + tail[1:2] + tail[:1] + tail[2:]}
        made |= {head + letter + rest for letter in letters for rest in (tail, tail[1:])}
    return made
