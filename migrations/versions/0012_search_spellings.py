"""Everyone is indexed for the search again: other spellings of their names, and their student codes.

The functions are those of `vho.people.accounts.search` at this revision.
"""

import re
import unicodedata
from typing import Any
from urllib.parse import unquote

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"

BATCH = 1000
NAMES = ("surname", "given_name", "display_name")
PEOPLE = sa.table(
    "people",
    *map(sa.column, ("id", "username", "scope", "mail", "search_text", *NAMES)),
    sa.column("attributes", sa.JSON),
)
WORDS = sa.table("search_words", sa.column("word"), sa.column("person_id"))
WORD = re.compile(r" *([^\W_]+)")
PLAIN = str.maketrans(
    {"ł": "l", "ø": "o", "đ": "d", "ð": "d", "ı": "i", "æ": "ae", "œ": "oe", "þ": "th", "ħ": "h", "’": "'"}
)
WRITTEN_OUT = str.maketrans({"ä": "ae", "ö": "oe", "ő": "oe", "ø": "oe", "ü": "ue", "ű": "ue", "å": "aa"})
APOSTROPHES = str.maketrans("ʹʻʼʾʿ", "'''''")


def upgrade() -> None:
    connection, last = op.get_bind(), -1
    connection.execute(WORDS.delete())
    set_text = PEOPLE.update().where(PEOPLE.c.id == sa.bindparam("person")).values(search_text=sa.bindparam("text"))
    while people := connection.execute(PEOPLE.select().where(PEOPLE.c.id > last).order_by("id").limit(BATCH)).all():
        texts, words = [], []
        for person in people:
            text, theirs = indexed(person)
            texts += [{"person": person.id, "text": text}] if text != person.search_text else []
            words += [{"word": word, "person_id": person.id} for word in theirs]
        if texts:
            connection.execute(set_text, texts)
        connection.execute(WORDS.insert(), words)
        last = people[-1].id


def indexed(person: Any) -> tuple[str, set[str]]:
    parts = person.surname, person.given_name, f"{person.username}@{person.scope}", person.display_name, person.mail
    codes = [
        unquote(code.rpartition(":")[2]) if code.lower().startswith("urn:") else code
        for name in ("niifPersonOrgID", "schacPersonalUniqueCode")
        for code in person.attributes.get(name, ())
    ]
    text = WORD.sub(r" \1", fold(" ".join(filter(None, (*parts, *codes)))))
    names = {
        spelling
        for column in NAMES
        for words in readings(getattr(person, column) or "")
        for start, word in enumerate(words)
        for spelling in (word, "".join(words[start : start + 5]))
    }
    others = names | {"".join(words) for code in codes for words in readings(code) if words}
    text = clipped(" ".join([text, *sorted(others.difference(WORD.findall(text)))]))
    marked = {clipped(f"~{word}") for name in names for word in (name, re.sub("(?<=[aou])e", "", name))}
    return text, {*WORD.findall(text), *marked}


def readings(name: str) -> list[list[str]]:
    lower = unicodedata.normalize("NFC", name).casefold().translate(APOSTROPHES)
    return [WORD.findall(fold(text)) for text in (lower, lower.translate(WRITTEN_OUT))]


def fold(text: str) -> str:
    letters = unicodedata.normalize("NFKD", text.casefold()).translate(PLAIN)
    return "".join(c if c.isprintable() else " " for c in letters if not unicodedata.combining(c))


def clipped(text: str) -> str:
    return text.encode()[:2000].decode(errors="ignore")
