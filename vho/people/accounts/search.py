"""The people search: word-prefix matching on names, principal name and e-mail address, and its index."""

import re

from sqlalchemy import ColumnElement, Select, and_, func, select, true

from vho.core.work import Work
from vho.models.people import Person, SearchWord
from vho.people.accounts.names import fold

WORD = re.compile(r" *([^\W_]+)")
MOST_WORDS = 8
RARE = 200
"""The first limit when counting a word's matches. Most searches have a word below it."""
COMMON = 5000
"""From this many matches on, scanning people in list order until the page is full beats the word index."""
AFTER_EVERY_LETTER = "\U0010ffff"


def unchecked_reindex(person: Person) -> None:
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
    """Uses no index, so apply it to few people, such as a group's members or a `shortlist`."""
    return and_(true(), *(Person.search_text.contains(spaced(term), autoescape=True) for term in _terms(typed)))


def narrowed(work: Work, typed: str) -> tuple[Select[int], ColumnElement[int]]:
    """Selects the ids of everyone who `matches`. Also returns the organisation id column to filter it by."""
    found, organisation_id = select(Person.id).where(matches(typed)), Person.organisation_id.expression
    if (few := shortlist(work, typed)) is None:
        return found, organisation_id
    # "+ 0" keeps SQLite from using the organisation index instead of the shortlist.
    return found.where(few), organisation_id + 0


def shortlist(work: Work, typed: str) -> ColumnElement[bool] | None:
    """The people who have the rarest search word: a superset of `matches`. None if every word is common.

    The words are counted here, because neither query planner can estimate the selectivity of a prefix.
    """
    words = WORD.findall(" ".join(_terms(typed)))[:MOST_WORDS]
    for most in (RARE, COMMON) if words else ():
        counts = work.execute(select(*(_count_up_to(most, word) for word in words))).one()
        if min(counts) < most:
            return Person.id.in_(select(SearchWord.person_id).where(_begins_with(words[counts.index(min(counts))])))
    return None


def count_everywhere(work: Work, typed: str) -> int | None:
    """Counts the matches of a one-word search from the index alone. None for any other search."""
    if not (word := WORD.fullmatch(" ".join(_terms(typed)))):
        return None
    people = select(func.count(SearchWord.person_id.distinct())).where(_begins_with(word[1]))
    return int(work.execute(people).scalar_one())


def _count_up_to(most: int, word: str) -> ColumnElement[int]:
    first = select(SearchWord.word).where(_begins_with(word)).order_by(SearchWord.word).limit(most)
    return select(func.count()).select_from(first.subquery()).scalar_subquery()


def _terms(typed: str) -> list[str]:
    return fold(typed[:256]).split()[:MOST_WORDS]


def _begins_with(word: str) -> ColumnElement[bool]:
    return (SearchWord.word >= word) & (SearchWord.word < word + AFTER_EVERY_LETTER)
