"""The people search and its index. It matches the beginnings of words in any of their spellings, and never guesses."""

from collections.abc import Collection, Sequence

from sqlalchemy import ColumnElement, Select, and_, func, or_, select, true

from vho.attributes.catalogue import UNIQUE_CODE
from vho.core.work import Work
from vho.models.people import Person, SearchWord
from vho.people.accounts import search_terms, spellings
from vho.people.accounts.search_terms import Term
from vho.people.accounts.spellings import WORD, spaced

CODES = ("niifPersonOrgID", UNIQUE_CODE)
NAME_MARK = "~"
"""The words of names are indexed once more after this mark, so that a guess at Borg does not find everyone at .org."""
RARE = 200
"""The first limit when counting a word's matches. Most searches have a word below it."""
COMMON = 5000
"""From this many matches on, scanning people in list order until the page is full beats the word index."""
MOST_COUNTED = 8
AFTER_EVERY_LETTER = "\U0010ffff"


def unchecked_reindex(person: Person) -> None:
    """If this changes, a migration must index everyone again."""
    parts = person.surname, person.given_name, f"{person.username}@{person.scope}", person.display_name, person.mail
    codes = [search_terms.bare_code(code) for name in CODES for code in person.attributes.get(name, ())]
    text = spaced(" ".join(filter(None, (*parts, *codes))))
    written = filter(None, (person.surname, person.given_name, person.display_name))
    names = {word for name in written for word in spellings.of(name)}
    others = names.union(*map(spellings.as_one_word, codes)).difference(WORD.findall(text))
    text = _clipped(" ".join([text, *sorted(others)]))
    if text != person.search_text:
        had = {row.word: row for row in person.search_words}
        person.search_words = [had.get(word) or SearchWord(word=word) for word in {*WORD.findall(text), *marked(names)}]
        person.search_text = text


def marked(names: Collection[str]) -> set[str]:
    return {_clipped(NAME_MARK + word) for name in names for word in (name, spellings.contracted(name))}


def matches(typed: str) -> ColumnElement[bool]:
    """Uses no index, so apply it to few people, such as a group's members or a `shortlist`."""
    return meets(search_terms.read(typed))


def meets(terms: Sequence[Term]) -> ColumnElement[bool]:
    return and_(true(), *map(_meets, terms))


def narrowed(work: Work, typed: str) -> tuple[Select[int], ColumnElement[int]]:
    """Selects the ids of everyone who `matches`. Also returns the organisation id column to filter it by."""
    return narrowed_to(work, search_terms.read(typed))


def narrowed_to(work: Work, terms: Sequence[Term]) -> tuple[Select[int], ColumnElement[int]]:
    found, organisation_id = select(Person.id).where(meets(terms)), Person.organisation_id.expression
    if (few := shortlist(work, terms)) is None:
        return found, organisation_id
    # "+ 0" keeps SQLite from using the organisation index instead of the shortlist.
    return found.where(few), organisation_id + 0


def shortlist(work: Work, terms: Sequence[Term]) -> ColumnElement[bool] | None:
    """The people who have the rarest search word: a superset of `meets`. None if every word is common.

    The words are counted here, because neither query planner can estimate the selectivity of a prefix.
    """
    choices = [beginnings for term in terms for beginnings in _needed_words(term)][:MOST_COUNTED]
    words = sorted(set().union(*choices))
    for most in (RARE, COMMON) if words else ():
        counts = work.execute(select(*(_count_up_to(most, word) for word in words))).one()
        sizes = [sum(counts[words.index(word)] for word in beginnings) for beginnings in choices]
        if min(sizes) < most:
            rarest = choices[sizes.index(min(sizes))]
            return Person.id.in_(select(SearchWord.person_id).where(_begins_with_any(rarest)))
    return None


def count_everywhere(work: Work, typed: str) -> int | None:
    """Counts the matches of a one-word search from the index alone. None for any other search."""
    terms = search_terms.read(typed)
    if len(terms) != 1 or not all(map(WORD.fullmatch, terms[0].spellings)):
        return None
    words = [spelling.strip() for spelling in terms[0].spellings]
    people = select(func.count(SearchWord.person_id.distinct())).where(_begins_with_any(words))
    return int(work.execute(people).scalar_one())


def _meets(term: Term) -> ColumnElement[bool]:
    ways = [Person.search_text.contains(spelling, autoescape=True) for spelling in sorted(term.spellings)]
    if term.near:
        theirs = select(SearchWord.word).where(SearchWord.person_id == Person.id, SearchWord.word.in_(term.near))
        ways.append(theirs.correlate(Person).exists())
    if not term.addresses:
        return or_(*ways)
    own = func.lower(func.coalesce(Person.mail, "")), Person.username + "@" + Person.scope
    return or_(*ways) & or_(*(address.in_(term.addresses) for address in own))


def _needed_words(term: Term) -> list[set[str]]:
    """Whoever meets the term has, of each set, a word that begins with one of its members."""
    each = [WORD.findall(spelling) for spelling in term.spellings]
    if not all(each):
        return []
    return [{words[min(n, len(words) - 1)] for words in each} | term.near for n in range(max(map(len, each)))]


def _count_up_to(most: int, word: str) -> ColumnElement[int]:
    first = select(SearchWord.word).where(_begins_with_any([word])).order_by(SearchWord.word).limit(most)
    return select(func.count()).select_from(first.subquery()).scalar_subquery()


def _begins_with_any(words: Collection[str]) -> ColumnElement[bool]:
    return or_(*((SearchWord.word >= word) & (SearchWord.word < word + AFTER_EVERY_LETTER) for word in sorted(words)))


def _clipped(text: str) -> str:
    """PostgreSQL cannot index much more, and folding can lengthen a text."""
    return text.encode()[:2000].decode(errors="ignore")
