"""Indexes that find who resembles a row, at a cost that does not grow with the number of people."""

from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Set

from rapidfuzz import process
from rapidfuzz.distance import OSA
from sqlalchemy import ColumnElement, func, select

from vho.attributes.catalogue import BIRTH_DATE
from vho.core.work import Work
from vho.models.imports import Plan, PlanRow
from vho.models.people import Person
from vho.provisioning.entries import SourceType
from vho.provisioning.plans import likeness
from vho.provisioning.plans.likeness import Traits

NEIGHBOURS = 30
"""How many are compared: on each side in a sorted list, and of those who share one key."""
FEW = 20
"""If more have dropped out, half a name is too often a coincidence to outweigh another address."""

Key = tuple[str, ...]


def load(work: Work, organisation_id: int, *which: ColumnElement[bool]) -> dict[int, Traits]:
    """By person ID, oldest first. The other attributes, which may hold a photo, stay in the database."""
    names = (BIRTH_DATE, *likeness.CODES)
    people = select(Person.id, Person.given_name, Person.surname, Person.mail, *(Person.attributes[n] for n in names))
    rows = work.execute(people.where(Person.organisation_id == organisation_id, *which).order_by(Person.id))
    return {
        number: likeness.traits(given_name, surname, mail, dict(zip(names, values, strict=True)))
        for number, given_name, surname, mail, *values in rows
    }


def newest_person_id(work: Work) -> int:
    return work.execute(select(func.max(Person.id))).scalar() or 0


class Lookalikes:
    def __init__(self, people: Iterable[tuple[int, Traits]] = ()) -> None:
        self.traits: dict[int, Traits] = {}
        self._sharing: dict[Key, list[int]] = defaultdict(list)
        self._spellings = {"mail": _Spellings(), "name": _Spellings()}
        self.add(people)

    def add(self, people: Iterable[tuple[int, Traits]]) -> None:
        for number, traits in people:
            self.traits[number] = traits
            for key in _keys(traits):
                if key not in self._sharing and key[0] in self._spellings:
                    self._spellings[key[0]].add(key[1])
                self._sharing[key].append(number)

    def candidates(self, traits: Traits, *, by_name: bool = True) -> list[int]:
        """Those worth comparing, the strongest sign first. Without `by_name`, a name alone brings nobody up."""
        keys = [key for key in _keys(traits) if by_name or key[0] not in ("name", "first words")]
        keys += [("mail", text) for text in self._spellings["mail"].near(traits.mail)]
        if by_name:
            keys += [("name", text) for text in self._spellings["name"].near(traits.name)]
        found = (number for key in keys for number in reversed(self._sharing.get(key, [])[-NEIGHBOURS:]))
        return list(dict.fromkeys(found))


def _keys(traits: Traits) -> Iterator[Key]:
    yield from (("code", code) for code in traits.codes)
    if traits.mail:
        yield "mail", traits.mail
    if traits.born:
        yield from (("born", traits.born, word) for word in sorted(traits.words))
    if traits.name:
        yield "name", traits.name
        yield "first words", *sorted(traits.given[:1] + traits.family[:1])


class _Spellings:
    """A slip leaves the start or the end of a text intact, so it sorts near the original, forwards or backwards."""

    def __init__(self) -> None:
        self._by_digits: dict[str, tuple[list[str], list[str]]] = defaultdict(lambda: ([], []))
        self._unsorted: set[str] = set()

    def add(self, text: str) -> None:
        forwards, backwards = self._by_digits[digits := likeness.digits(text)]
        forwards.append(text)
        backwards.append(text[::-1])
        self._unsorted.add(digits)

    def near(self, text: str) -> list[str]:
        if not text or (digits := likeness.digits(text)) not in self._by_digits:
            return []
        forwards, backwards = self._by_digits[digits]
        if digits in self._unsorted:
            forwards.sort()
            backwards.sort()
            self._unsorted.remove(digits)
        return _near(text, forwards) + [found[::-1] for found in _near(text[::-1], backwards)]


def _near(text: str, ordered: list[str]) -> list[str]:
    place = bisect_left(ordered, text)
    around = ordered[max(0, place - NEIGHBOURS) : place + NEIGHBOURS]
    return [hit[0] for hit in process.extract(text, around, scorer=OSA.distance, score_cutoff=likeness.MOST_SLIPS)]


class Absentees:
    """The people of a file's earlier version whom no row matches any more: a row may be theirs, corrected."""

    def __init__(self, work: Work, people: Mapping[int, Traits], matched: Set[int]) -> None:
        self._people, self._by_word = people, defaultdict[str, list[int]](list)
        absent = sorted((_of_earlier_version(work, matched) - matched) & people.keys())
        self._differ = likeness.conflict if len(absent) <= FEW else likeness.are_told_apart
        for number in absent:
            for word in people[number].words:
                self._by_word[word].append(number)

    def resembling(self, claim: Traits) -> list[int]:
        """The name is enough here, and half of it unless something else tells the two apart."""
        sharing = (number for word in sorted(claim.words) for number in self._by_word.get(word, [])[-NEIGHBOURS:])
        return [n for n in sharing if self._people[n].name == claim.name or not self._differ(claim, self._people[n])]


def _of_earlier_version(work: Work, matched: Set[int]) -> set[int]:
    """The people of the last import that had some of these, if at least half of them are here again."""
    applied = (
        select(func.max(Plan.id)).join(PlanRow).where(Plan.kind == SourceType.FILE, Plan.confirmed_at.is_not(None))
    )
    plan_id = work.execute(applied.where(PlanRow.person_id.in_(sorted(matched)[-NEIGHBOURS:]))).scalar()
    own = select(PlanRow.person_id).where(PlanRow.plan_id == plan_id, PlanRow.person_id.is_not(None))
    people: set[int] = set(work.execute(own).scalars())
    return people if 2 * len(people & matched) >= len(people) else set()
