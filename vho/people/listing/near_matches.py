"""The people whom a search may have meant, but does not match. They are only shown, and never acted on in bulk."""

import string
from collections.abc import Iterator, Sequence
from dataclasses import replace

from sqlalchemy import ColumnElement, Select, case, func, select, union

from vho.core.work import Work
from vho.models.cohorts import CohortMember
from vho.models.external_ids import ExternalId
from vho.models.groups import Membership
from vho.models.people import Organisation, Person, SearchWord
from vho.people.accounts import accounts, external_ids, search, search_terms, sign_in_names, spellings
from vho.people.accounts.accounts import SELECT_ACCOUNTS, Account
from vho.people.accounts.search_terms import Term
from vho.people.listing.listing import PeopleQuery

SHORTEST, LONGEST = 3, 30
"""Of a word in which a slip is forgiven. Beside another word it may be one shorter, as in Li Wu."""
LONGEST_ADDRESS = 64
MOST_GUESSED = 4
IN_ADDRESSES = string.ascii_lowercase + string.digits + ".-_"


def find(work: Work, query: PeopleQuery, *, limit: int) -> list[Account]:
    """The likeliest first, of those whom the actor may see. Only organisation, cohort and group narrow them."""
    exact = search_terms.read(query.words)
    visible = {grant.organisation_id for grant in work.actor.grants}
    for found, organisation_id in _guesses(work, query.words, exact) if exact else ():
        if not work.actor.is_operator:
            found = found.where(organisation_id.in_(visible))
        if query.organisation:
            found = found.where(organisation_id == query.organisation.id)
        if ids := work.execute(found.where(*_members(query)).order_by(Person.search_text).limit(limit)).scalars().all():
            people = accounts.fetch(work, SELECT_ACCOUNTS.where(Person.id.in_(ids)))
            return sorted(people, key=lambda account: ids.index(account.id))
    return []


def _members(query: PeopleQuery) -> Iterator[ColumnElement[bool]]:
    if query.cohort_id is not None:
        yield Person.id.in_(select(CohortMember.person_id).where(CohortMember.cohort_id == query.cohort_id))
    if query.group_id is not None:
        yield Person.id.in_(select(Membership.person_id).where(Membership.group_id == query.group_id))


def _guesses(work: Work, typed: str, exact: Sequence[Term]) -> Iterator[tuple[Select[int], ColumnElement[int]]]:
    """Each is tried only if those before it found nobody."""
    addresses = sorted(address for term in exact for address in term.addresses)
    if keyed := _with_key(work, addresses[0] if addresses else typed):
        yield select(Person.id).where(Person.id.in_(keyed), ~search.meets(exact)), Person.organisation_id + 0
    terms = _with_slips(work, search_terms.beside_addresses(typed) if addresses else exact)
    without_middle_names = [terms[0], terms[-1]] if len(terms) > 2 else []
    with_part_of_address = [replace(term, addresses=frozenset()) for term in exact]
    for kept in (with_part_of_address, terms, without_middle_names):
        if kept and kept != exact:
            found, organisation_id = search.narrowed_to(work, kept)
            guessed = [case((search.meets([replace(one, near=frozenset())]), 0), else_=1) for one in kept]
            yield found.where(~search.meets(exact)).order_by(sum(guessed[1:], guessed[0])), organisation_id


def _with_slips(work: Work, terms: Sequence[Term]) -> list[Term]:
    """Looks up every slip of each word, which takes no longer in a large index than in a small one."""
    shortest = SHORTEST - (len(terms) > 1)
    slips = [_slips(term.typed, shortest) if index < MOST_GUESSED else set() for index, term in enumerate(terms)]
    known: set[str] = set()
    if wanted := set().union(*slips):
        known.update(work.execute(select(SearchWord.word).where(SearchWord.word.in_(wanted)).distinct()).scalars())
    return [replace(term, near=frozenset(made & known)) for term, made in zip(terms, slips, strict=True)]


def _slips(name: str, shortest: int) -> set[str]:
    words = {word for word in spellings.as_one_word(name) if word.isalpha() and shortest <= len(word) <= LONGEST}
    made = set(map(spellings.contracted, words)).union(*map(spellings.slips, words))
    # The wrong letter may stand for ß, which the index holds as two.
    made |= {f"{word[:cut]}ss{word[cut + 1 :]}" for word in words for cut in range(1, len(word))}
    return {search.NAME_MARK + word for word in made if len(word) >= shortest}


def _with_key(work: Work, typed: str) -> list[int]:
    """Those with this sign-in name or this external ID from a file, or with an address that is one slip from it."""
    key = "".join(filter(str.isprintable, typed[:LONGEST_ADDRESS])).strip()
    files = [external_ids.source_key("file", number) for number in work.execute(select(Organisation.id)).scalars()]
    owner = sign_in_names.owner(work, sign_in_names.parse(key))
    has_key = ExternalId.source.in_(files) & ExternalId.external_id.in_({key, key.upper()})
    either = union(
        select(ExternalId.person_id).where(has_key),
        select(Person.id).where(func.lower(Person.mail).in_(spellings.slips(key, IN_ADDRESSES) if "@" in key else ())),
    )
    return [*work.execute(either).scalars(), *([owner.account.id] if owner else [])]
