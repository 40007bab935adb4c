"""Matching each row of a file to an existing person, or to those to ask about."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from vho.core.i18n import Phrase, _
from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import normal_username
from vho.people.roles import roles
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source
from vho.provisioning.plans import likeness, lookalikes
from vho.provisioning.plans.likeness import Traits
from vho.provisioning.plans.lookalikes import Absentees, Lookalikes
from vho.provisioning.plans.matching import (
    address_of,
    by_external_id,
    has_key,
    identities,
    is_migration,
    may_be_reassigned,
    rows_of,
)

MOST_NAMESAKES = 10


@dataclass(frozen=True, slots=True)
class Match:
    person: Account | None = None
    namesakes: tuple[int, ...] = ()
    """The likely duplicates, if no person is certain."""
    twin: int | None = None
    """The number, from 1, of another entry that is likely to be about the same person."""
    code_holders: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """By attribute: the other people who have the entry's student code."""
    address_holder: int | None = None
    """Someone else who has the address that the row would give to `person`."""
    row_key: str = ""
    """A hash by which a later import recognises a row that has no username and no external ID."""
    is_same_row: bool = False
    is_by_address: bool = False
    is_by_code: bool = False
    error: Phrase | None = None


def _doubt_bare_name(match: Match, claim: Traits) -> Match:
    """In a file of mostly new people, a name that an earlier row had may be a namesake's."""
    if match.person and match.is_same_row and not (claim.mail or claim.codes or claim.born):
        return Match(namesakes=(match.person.id,), row_key=match.row_key)
    return match


def _is_stranger(account: Account, entry: Entry, claim: Traits) -> bool:
    stored = likeness.of_account(account)
    is_named_alike = identity.may_be_renamed(*identities(account, entry)) or likeness.is_corrected_name(stored, claim)
    return claim.mail not in ("", stored.mail) and not is_named_alike


def match_all(work: Work, source: Source, entries: Sequence[Entry]) -> Iterator[Match]:
    """One for each row of a file, in order."""
    return _FileMatcher(work, source, entries).matches()


class _FileMatcher:
    """The organisation's people are loaded once, when a row first needs them."""

    def __init__(self, work: Work, source: Source, entries: Sequence[Entry]) -> None:
        self.work, self.source, self.entries = work, source, entries
        self._claims = [likeness.of_entry(entry) for entry in entries]
        self._repeats: Counter[str] = Counter()
        self._certain = [self._match(entry, claim) for entry, claim in zip(entries, self._claims, strict=True)]
        if 2 * sum(match.person is not None for match in self._certain) < len(entries):
            self._certain = list(map(_doubt_bare_name, self._certain, self._claims))
        self._matched = {match.person.id for match in self._certain if match.person}

    def matches(self) -> Iterator[Match]:
        """The certain matches are found first, because nobody who has a row of their own is asked about."""
        for index, (entry, match) in enumerate(zip(self.entries, self._certain, strict=True)):
            if match.is_same_row or match.error or is_migration(entry):
                yield match
            elif match.person:
                holders, holder = self._code_holders(entry, match.person), self._address_holder(index, match.person)
                yield replace(match, code_holders=holders, address_holder=holder)
            else:
                holders, namesakes = self._code_holders(entry, None), self._namesakes(index, match)
                yield replace(match, namesakes=namesakes, twin=self._twin(index), code_holders=holders)

    def _match(self, entry: Entry, claim: Traits) -> Match:
        if entry.username.strip():
            return self._by_username(entry, claim)
        if known := by_external_id(self.work, self.source, entry):
            return Match(namesakes=(known.id,)) if may_be_reassigned(self.work, entry, known) else Match(known)
        row_key = "" if entry.external_id else self._row_key(entry)
        holder = self._only_holder(entry, [("mail", address_of(entry).lower())])
        is_owner = holder is not None and self._owns_address(holder, entry, claim)
        if holder and is_owner and not self._code_holders(entry, holder):
            return Match(holder, is_by_address=not likeness.shares_code(claim, self._people[holder.id]))
        if row_key and (made := external_ids.find(self.work, rows_of(self.source), row_key)):
            # A year later, a row that holds only a name may be another student's.
            same_row = Match(made, row_key=row_key, is_same_row=True)
            return _doubt_bare_name(same_row, claim) if made.expires_on < self.work.today else same_row
        if holder and is_owner and claim.name in ("", self._people[holder.id].name):
            return Match(holder)
        student = self._only_holder(entry, [("code", code) for code in claim.codes])
        if student and self._owns_code(student, claim):
            return Match(student, row_key=row_key, is_by_code=True)
        return Match(row_key=row_key)

    def _by_username(self, entry: Entry, claim: Traits) -> Match:
        """We never reuse a username, but the system that exported the file may."""
        row = self.work.execute(accounts.BY_USERNAME, {"username": normal_username(entry.username)}).first()
        if not row or row.organisation_id != self.source.organisation_id:
            return Match()
        account = Account(*row)
        if identity.is_inactive(account, self.work.today) and not self._may_return(account, entry):
            fix = _(
                "This is the username of {name}, whose account is suspended or has ended. For someone else, choose "
                "another username. For the same person, change the name and the address on their page first.",
                name=account.name,
            )
            return Match(account, error=fix)
        if account.activated_at and _is_stranger(account, entry, claim):
            fix = _(
                "This is the username of {name}, but the row has another name and address. For someone else, choose "
                "another username. For the same person, change the name on their page first.",
                name=account.name,
            )
            return Match(account, error=fix)
        return Match(account)

    def _may_return(self, account: Account, entry: Entry) -> bool:
        """Whether the row is about an inactive account's owner. It may add an address where there was none."""
        key = external_ids.external_id_of(self.work, self.source.key, account.id) or ""
        owner, claim = identities(account, entry)
        if identity.shares_permanent_key(replace(owner, key=key), claim):
            return True
        return identity.same_name(owner, claim) and (identity.same_mail(owner, claim) or not owner.mail)

    def _only_holder(self, entry: Entry, keys: Sequence[tuple[str, str]]) -> Account | None:
        """A row with an unknown external ID is not about someone who has another."""
        found = {number for key in keys if key[1] for number in self._holders.get(key, [])[-MOST_NAMESAKES:]}
        if entry.external_id:
            found = {number for number in found if number not in self._keyed}
        return accounts.by_id(self.work, found.pop()) if len(found) == 1 else None

    def _owns_address(self, account: Account, entry: Entry, claim: Traits) -> bool:
        """An address can be shared, reassigned or in the wrong row, so the name must fit, and be nobody else's."""
        stored, both = self._people[account.id], identities(account, entry)
        if likeness.shares_code(stored, claim):
            is_renamed = likeness.is_near_name(stored, claim) or identity.may_be_renamed(*both)
        elif likeness.suffix(entry.fields.get("display_name")) not in ("", likeness.suffix(account.display_name)):
            return False
        else:
            is_renamed = identity.may_be_renamed(*both) and ("name", claim.name) not in self._holders
        is_doubtful = identity.is_inactive(account, self.work.today) or likeness.conflict(stored, claim)
        return identity.same_name(*both) or (is_renamed and not is_doubtful)

    def _owns_code(self, account: Account, claim: Traits) -> bool:
        """A code can be mistyped or reused. It never gives a new address to an account that is, or was, in use."""
        stored, is_inactive = self._people[account.id], identity.is_inactive(account, self.work.today)
        if likeness.births_conflict(stored, claim) or (claim.name and not likeness.is_corrected_name(stored, claim)):
            return False
        if claim.mail in ("", stored.mail):
            return stored.name == claim.name or not is_inactive
        if is_inactive or not claim.name or account.activated_at or roles.held_by(self.work, account):
            return False
        is_recognisable = (
            stored.name == claim.name or not stored.mail or likeness.is_near_address(stored.mail, claim.mail)
        )
        return is_recognisable and ("mail", claim.mail) not in self._holders

    def _code_holders(self, entry: Entry, person: Account | None) -> dict[str, list[int]]:
        own, found = likeness.of_account(person).codes if person else (), {}
        for name in likeness.CODES:
            codes = [
                code for code in map(likeness.code_key, entry.attributes.get(name, ())) if code and code not in own
            ]
            if holders := [one for code in codes for one in self._holders.get(("code", code), [])[-MOST_NAMESAKES:]]:
                found[name] = holders
        return found

    def _address_holder(self, index: int, person: Account) -> int | None:
        mail = self._claims[index].mail
        is_new = mail not in ("", (person.mail or "").lower())
        return next(iter(self._holders.get(("mail", mail), ())), None) if is_new else None

    def _namesakes(self, index: int, match: Match) -> tuple[int, ...]:
        """If the file's own key says that this is someone new, it takes more than a name to doubt that."""
        entry, claim = self.entries[index], self._claims[index]

        def is_likely(number: int) -> bool:
            if entry.username.strip() or (entry.external_id and number in self._keyed):
                return likeness.is_very_likely(claim, self._people[number])
            return likeness.is_likely(claim, self._people[number], self._common_words)

        found = filter(is_likely, self._unmatched.candidates(claim, by_name=not entry.username.strip()))
        absent = [] if has_key(entry) else self._absentees.resembling(claim)
        return tuple(dict.fromkeys([*match.namesakes, *islice(found, MOST_NAMESAKES), *absent]))[:MOST_NAMESAKES]

    def _twin(self, index: int) -> int | None:
        """Of two new people, only the later is asked about."""
        claim = self._claims[index]
        for number in () if has_key(self.entries[index]) else self._rows.candidates(claim, by_name=False):
            other = self._claims[number]
            if (
                (number < index or self._certain[number].person)
                and likeness.is_very_likely(claim, other)
                and likeness.is_corrected_name(claim, other)
                and not likeness.conflict(claim, other)
            ):
                return number + 1
        return None

    def _row_key(self, entry: Entry) -> str:
        """Identical rows in one file are different people, so the key includes a counter."""
        fields = {name: " ".join(text.split()) for name, text in entry.fields.items() if text.strip()}
        lists = {name: list(texts) for name, texts in entry.attributes.items() if texts}
        cells = json.dumps([fields, lists, sorted(entry.affiliations or ())], sort_keys=True)
        digest = keyed_hash(self.work.reservation_key, f"row {cells}").hex()
        self._repeats[digest] += 1
        return f"{digest} {self._repeats[digest]}"

    @cached_property
    def _keyed(self) -> set[int]:
        return set(external_ids.people_of(self.work, self.source.key).values())

    @cached_property
    def _people(self) -> dict[int, Traits]:
        return lookalikes.load(self.work, self.source.organisation_id)

    @cached_property
    def _holders(self) -> dict[tuple[str, str], list[int]]:
        holders = defaultdict(list)
        for number, traits in self._people.items():
            for key in {("mail", traits.mail), ("name", traits.name), *(("code", code) for code in traits.codes)}:
                holders[key].append(number)
        return holders

    @cached_property
    def _common_words(self) -> set[str]:
        bearers = Counter(word for traits in self._people.values() for word in traits.words)
        return {word for word, count in bearers.items() if count > likeness.MOST_BEARERS}

    @cached_property
    def _unmatched(self) -> Lookalikes:
        return Lookalikes(person for person in self._people.items() if person[0] not in self._matched)

    @cached_property
    def _absentees(self) -> Absentees:
        return Absentees(self.work, self._people, self._matched)

    @cached_property
    def _rows(self) -> Lookalikes:
        return Lookalikes(enumerate(self._claims))
