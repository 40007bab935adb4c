"""Cell values: multiple values, escaping against formula injection, and damage done by spreadsheets."""

import csv
import re
from collections.abc import Iterable
from io import StringIO

from vho.core.i18n import Phrase, _
from vho.core.text_files import ACCENTED_LETTERS, CODE_PAGES, ungarbled
from vho.provisioning.sheets.tables import excerpt

_FORMULA = r"""(?=[\s"']{0,256}[=+\-@])"""
_ERROR = re.compile(
    r"'*#(N/A|REF!|VALUE!|NAME\?|DIV/0!|NUM!|NULL!|SPILL!|HIÁNYZIK|HIV!|ÉRTÉK!|NÉV\?|ZÉRÓOSZTÓ!|SZÁM!|#{2,})"
)
_ROUNDED = re.compile(r"'*\d([.,]\d+)?E\+\d\d")
# UTF-8 that was read in a code page, or the replacement character.
_MOJIBAKE = (letter.encode().decode(page, "replace") for letter in ACCENTED_LETTERS for page in CODE_PAGES)
_GARBLED = re.compile("|".join(["\ufffd", *map(re.escape, _MOJIBAKE)]))
_LOST_LETTER = re.compile(r"[^\W\d]\?|\?[^\W\d]")
_SEPARATOR = re.compile(r"(?<!\\)(\\*+)(\||\Z)")
_AS_TEXT = re.compile(r'="([^"]*)"')
# What a spreadsheet would read as a number, a date or a truth value, and save as something else.
_MONTH = "(jan|feb|m[aá]r|[aá]pr|m[aá][yj]|j[uú][nl]|aug|sz?ep|o[ck]t|nov|dec)[a-z]{0,7}"
_CONVERTED = re.compile(
    rf"(?![1-9]\d{{0,10}}$)[(.,$€]?\d[\d .,:/()%-]*(e[+-]?\d+|{_MONTH}[\d .-]*|[ap]m)?|{_MONTH}[ .-]*\d+"
    "|true|false|igaz|hamis",
    re.IGNORECASE,
)


def guard(value: str) -> str:
    """An apostrophe stops formula injection, also after a semicolon, where Hungarian Excel starts a new cell."""
    return ("'" if _needs_guard(value) else "") + re.sub(f"(;|,(?=')){_FORMULA}", r"\1'", value)


def guard_for_editing(value: str) -> str:
    """For a file that is opened and saved again: also keeps 007 and 1-2 as they are, and allows for a cut at commas."""
    return "'" + value if _CONVERTED.fullmatch(value) else re.sub(f",(?!'){_FORMULA}", ",'", guard(value))


def to_csv(rows: Iterable[Iterable[str]], delimiter: str = ",") -> str:
    text = StringIO()
    csv.writer(text, delimiter=delimiter).writerows(map(guard, row) for row in rows)
    return text.getvalue()


def unguard(cell: str) -> str:
    if as_text := _AS_TEXT.fullmatch(cell):
        return as_text[1]
    value = re.sub(f"([;,])'{_FORMULA}", r"\1", cell) if "'" in cell else cell
    is_guarded = value.startswith("'") and (_needs_guard(value[1:]) or _CONVERTED.fullmatch(value[1:]))
    return value[1:] if is_guarded else value


def join(values: Iterable[str]) -> str:
    """A backslash is special only before a bar or at the end, so directory names keep theirs."""
    return "|".join(_SEPARATOR.sub(lambda found: found[1] * 2 + (found[2] and "\\|"), value) for value in values)


def split(cell: str) -> list[str]:
    def unescaped(found: re.Match[str]) -> str:
        pairs, odd = divmod(len(found[1]), 2)
        return "\\" * pairs + ((found[2] or "\\") if odd else "\n")

    return [value.strip() for value in re.split("[\r\n]", _SEPARATOR.sub(unescaped, cell)) if value.strip()]


def damage(cell: str, *, is_name: bool) -> Phrase | None:
    if _ERROR.fullmatch(cell):
        return _("Replace the spreadsheet’s error “{text}” with a value.", text=excerpt(cell))
    if _ROUNDED.fullmatch(cell):
        return _("The spreadsheet rounded this to “{text}”. Format the column as text and retype it.", text=cell[:60])
    if (meant := ungarbled(cell)) != cell:
        return _(
            "The accents in “{text}” are garbled: it may be “{meant}”. Retype it, and save the file as XLSX.",
            text=excerpt(cell),
            meant=excerpt(meant),
        )
    if _GARBLED.search(cell) or (is_name and _LOST_LETTER.search(cell)):
        return _("Accents were lost in “{text}”. Retype it, and save the file as XLSX.", text=excerpt(cell))
    return None


def _needs_guard(value: str) -> bool:
    looks_guarded = value.startswith("'") and _CONVERTED.fullmatch(value.lstrip("'"))
    return bool(re.match(_FORMULA, value) or damage(value, is_name=True) or looks_guarded)
