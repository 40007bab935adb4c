"""Finding people by the beginnings of the words in their names, principal name and address."""

import re

from sqlalchemy import ColumnElement, and_, func, select, true

from vho.people.models import Person, SearchWord
from vho.people.names import fold
from vho.work import Work

WORD = re.compile(r" *([^\W_]+)")
MOST_WORDS = 8
COMMON = 2000
"""If so many have a word, reading everyone in order fills a page sooner than fetching and sorting them all."""
AFTER_EVERY_LETTER = "\U0010ffff"


def make_findable(person: Person) -> None:
    parts = person.surname, person.given_name, f"{person.username}@{person.scope}", person.display_name, person.mail
    # PostgreSQL cannot index much more, and folding can lengthen a text.
    text = spaced(" ".join(filter(None, parts))).encode()[:2000].decode(errors="ignore")
    if text != person.search_text:
        had = {row.word: row for row in person.search_words}
        person.search_words = [had.get(word) or SearchWord(word=word) for word in set(WORD.findall(text))]
        person.search_text = text


def spaced(text: str) -> str:
    """Folded, with a space before each word, so that LIKE can tell where one begins: “ anna@ example. org”."""
    return WORD.sub(r" \1", fold(text))


def matches(typed: str) -> ColumnElement[bool]:
    """Reads each person's text, so it is for few people, such as a group's members or a `shortlist`."""
    return and_(true(), *(Person.search_text.contains(spaced(term), autoescape=True) for term in _terms(typed)))


def shortlist(work: Work, typed: str) -> ColumnElement[bool]:
    """True of everyone who `matches`, and quick to find: they have the rarest of the words.

    The words are counted here, because neither database can guess how common a beginning is.
    """
    words = list(dict.fromkeys(WORD.findall(" ".join(_terms(typed)))))[:MOST_WORDS]
    if not words:
        return true()
    holders = [select(SearchWord.person_id).where(_begins_with(word)) for word in words]
    samples = (found.order_by(SearchWord.word).limit(COMMON).subquery() for found in holders)
    counts = work.execute(select(*(select(func.count()).select_from(one).scalar_subquery() for one in samples))).one()
    return Person.id.in_(holders[counts.index(min(counts))]) if min(counts) < COMMON else true()


def _terms(typed: str) -> list[str]:
    return fold(typed[:256]).split()[:MOST_WORDS]


def _begins_with(word: str) -> ColumnElement[bool]:
    return (SearchWord.word >= word) & (SearchWord.word < word + AFTER_EVERY_LETTER)
