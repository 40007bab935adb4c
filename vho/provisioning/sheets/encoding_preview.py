"""Showing how a CSV file's names read in each encoding that fits it."""

import re
from collections.abc import Sequence

from vho.core.i18n import Phrase, _
from vho.core.text_files import ACCENTED_LETTERS, CODE_PAGES, WINDOWS_CODE_PAGES
from vho.provisioning.sheets.headings import NAME, NAME_PARTS
from vho.provisioning.sheets.tables import Ambiguity, Table, excerpt

# A wrong code page puts symbols and capitals among small letters.
_GARBLED = re.compile(r"[^\w\x00-\x7f\xa0\xad–—’„“”]|[¹²³¼½¾]|\w[„“”]\w|[a-z][À-Ý]")
# The bytes of ő and ű are õ and û in the West, where Portuguese names end in -ões.
_FOREIGN = re.compile(rf"(?![{ACCENTED_LETTERS}])[^\W\x00-\x7f]|őes|ŐES")


def samples(table: Table, columns: Sequence[str]) -> dict[str, str]:
    """One name from the file, as it reads in each of `table.encodings`."""
    if not table.encodings:
        return {}
    name = max(_names(table, columns), key=_shows_encoding, default=" ".join(table.header))
    saved = name.encode(table.encodings[0], "replace")
    return {encoding: excerpt(saved.decode(encoding, "replace")) for encoding in table.encodings}


def note(table: Table, columns: Sequence[str]) -> Phrase | None:
    for encoding, word in samples(table, columns).items():
        return _("The file was read as {encoding}, in which it says “{word}”.", encoding=encoding, word=word)
    return None


def ambiguity(table: Table, columns: Sequence[str]) -> Ambiguity | None:
    """A guessed code page is in doubt if the names look garbled, or are not Hungarian and have a second reading."""
    if not table.encodings or table.encodings[0] not in CODE_PAGES:
        return None
    names, header = " ".join(_names(table, columns)), " ".join(table.header).lower()
    readings = {page: names.encode(table.encodings[0]).decode(page, "replace") for page in CODE_PAGES}
    has_rival = any(
        text != names and not _GARBLED.search(text) and (page in WINDOWS_CODE_PAGES or not _FOREIGN.search(text))
        for page, text in readings.items()
    )
    is_hungarian = not _FOREIGN.search(names) or ("név" in header and re.search("[őűŐŰ](?!es|ES)", header + names))
    if not _GARBLED.search(names) and (is_hungarian or not has_rival):
        return None
    question = _("The file does not name its encoding, and its accents can be read in several ways. Which is right?")
    choices = {encoding: Phrase("{name}", {"name": name}) for encoding, name in samples(table, columns).items()}
    return Ambiguity("encoding", question, choices)


def _names(table: Table, columns: Sequence[str]) -> list[str]:
    indexes = [index for index, column in enumerate(columns) if column in (NAME, *NAME_PARTS)] or range(len(columns))
    return [row.cell(index).strip() for row in table.rows for index in indexes]


def _shows_encoding(name: str) -> tuple[bool, bool, bool]:
    """Best is a letter such as ő or õ, on which the two Windows code pages differ. Next is any accent."""
    has_accent = not name.isascii()
    return has_accent and name.encode("cp1250", "ignore") != name.encode("cp1252", "ignore"), has_accent, bool(name)
