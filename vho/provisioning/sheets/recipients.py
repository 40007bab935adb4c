"""A list of recipients, copied from a mail program: `Berg, Nora <nora@example.org>; Olaf Lind <olaf@example.org>`.

`email.utils.getaddresses` will not do: Outlook separates by semicolons, and leaves the comma in a name unquoted.
"""

import re

from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.provisioning.sheets.tables import MOST_ROWS, TOO_MANY_ROWS, Row, has_address

HEADER = ("name", "mail")
NOTE = _("This was read as a list of recipients, with one row for each.")

_FIELD = re.compile(r"^(to|cc|bcc|címzett|másolat): ", re.IGNORECASE | re.MULTILINE)
_SEPARATOR = re.compile(r'[;\r\n]|(?<=>),(?=\s|"|$)|(?<=>),(?=[^,;<>\r\n]{1,200}<)')
_RECIPIENT = re.compile(r'("[^"]*" ?|[^<>",\t|]*(?:, [^<>",\t|]*){0,2})<(?:mailto:)?([^<>]*)>')
_BARE = re.compile(r"([^\s,<>]+@[^\s,<>]+), ")
_COMMENT = re.compile(r"\([^()]*\)")
LONGEST_RECIPIENT = 600


def rows(text: str) -> list[Row]:
    """None of them, unless the text is such a list: a name with an address, and nothing but addresses around it."""
    start = _items(text[: 20 * LONGEST_RECIPIENT])[:10]
    if not (all(map(has_address, start)) and any(_RECIPIENT.fullmatch(item[:LONGEST_RECIPIENT]) for item in start)):
        return []
    if len(items := _items(text)) > MOST_ROWS:
        raise Refusal(TOO_MANY_ROWS)
    return [Row(number, _cells(item)) for number, item in enumerate(items, 1)]


def _items(text: str) -> list[str]:
    items = []
    for item in filter(None, map(str.strip, _SEPARATOR.split(_FIELD.sub("", text)))):
        while len(item) <= LONGEST_RECIPIENT and (bare := _BARE.match(item)):
            items.append(bare[1])
            item = item[bare.end() :]
        items.append(item)
    return items


def _cells(item: str) -> tuple[str, str]:
    """An item without a name becomes a faulty row."""
    if len(item) > LONGEST_RECIPIENT or not (found := _RECIPIENT.fullmatch(item)):
        return "", item
    name = _COMMENT.sub("", found[1]).strip(" \"'")
    return "" if has_address(name) else name, found[2]
