"""Matching an entry to an existing person, or to those to ask about. Only the source's organisation is searched."""

import json
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import islice

from vho.attributes.syntax import clean_mail
from vho.core.errors import ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import normal_username
from vho.people.roles import roles
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source
from vho.provisioning.identity import Identity
from vho.provisioning.plans import likeness, lookalikes
from vho.provisioning.plans.absentees import Absentees
from vho.provisioning.plans.likeness import Traits
from vho.provisioning.plans.lookalikes import Lookalikes

MOST_NAMESAKES = 10
LONGEST_KEY = 256


@dataclass(frozen=True, slots=True)
class Match:
    person: Account | None = None
    namesakes: tuple[int, ...] = ()
    """The likely duplicates, if no person is certain."""
    twin: int | None = None
    """The number, from 1, of another entry that is likely to be about the same person."""
    code_holders: Mapping[str, Sequence[int]] = field(default_factory=dict)
    """By attribute: the other people who have the entry's student code."""
    row_key: str = ""
    """A hash by which a later import recognises a row that has no username and no external ID."""
    is_same_row: bool = False
    is_by_address: bool = False
    is_by_code: bool = False
    error: Phrase | None = None


def is_storable(key: str) -> bool:
    return len(key) <= LONGEST_KEY and key.isprintable()


def has_key(entry: Entry) -> bool:
    return bool(entry.username.strip() or entry.external_id)


def is_migration(entry: Entry) -> bool:
    """An old identity provider's accounts are taken as they are, even if one person had two."""
    return bool(entry.username.strip() and (entry.password_hash or entry.legacy_value))


def address_of(entry: Entry) -> str:
    return ValidationErrors().cleaned("mail", clean_mail, entry.fields.get("mail", "")) or ""


def rows_of(source: Source) -> str:
    return external_ids.source_key(external_ids.ROW, source.organisation_id)


def may_be_reassigned(work: Work, entry: Entry, holder: Account) -> bool:
    """Whether a row's external ID, such as a staff number, may have been reassigned to someone else."""
    owner, claim = _identities(holder, entry)
    if identity.is_inactive(holder, work.today):
        return not identity.is_same(owner, claim)
    # Whoever gets the address of an account that is in use can take it over, so a given name is not enough for that.
    is_named_alike = identity.same_name if holder.activated_at else identity.may_be_renamed
    is_alike = is_named_alike(owner, claim) or identity.same_mail(owner, claim)
    # A row with a username raises no question, so a mistyped ID must not be taken from its holder.
    return not (is_alike or identity.is_permanent(entry.external_id) or entry.username.strip())


def _identities(account: Account, entry: Entry) -> tuple[Identity, Identity]:
    """The owner and the claim. A file has no logins, and a missing column counts as unchanged."""
    owner = identity.of(account, key=entry.external_id)
    said = {name: entry.fields[name] for name in ("given_name", "surname", "mail") if name in entry.fields}
    return owner, replace(owner, **said)


def match_all(work: Work, source: Source, entries: Sequence[Entry]) -> Iterator[Match]:
    """One for each row of a file, in order."""
    return _FileMatcher(work, source, entries).matches()


def by_external_id(work: Work, source: Source, entry: Entry) -> Account | None:
    key = entry.external_id
    return external_ids.find(work, source.key, key) if key and is_storable(key) else None


class _FileMatcher:
    """The organisation's people are loaded once, when a row first needs them."""

    def __init__(self, work: Work, source: Source, entries: Sequence[Entry]) -> None:
        self.work, self.source, self.entries = work, source, entries
        self._claims = [likeness.of_entry(entry) for entry in entries]
        self._repeats: Counter[str] = Counter()
        self._certain = [self._match(entry, claim) for entry, claim in zip(entries, self._claims, strict=True)]
        self._matched = {match.person.id for match in self._certain if match.person}

    def matches(self) -> Iterator[Match]:
        """The certain matches are found first, because nobody who has a row of their own is asked about."""
        for index, (entry, match) in enumerate(zip(self.entries, self._certain, strict=True)):
            if match.is_same_row or match.error or is_migration(entry):
                yield match
            elif match.person:
                yield replace(match, code_holders=self._code_holders(entry, match.person))
            else:
                holders, namesakes = self._code_holders(entry, None), self._namesakes(index, match)
                yield replace(match, namesakes=namesakes, twin=self._twin(index), code_holders=holders)

    def _match(self, entry: Entry, claim: Traits) -> Match:
        if entry.username.strip():
            return self._by_username(entry)
        if known := by_external_id(self.work, self.source, entry):
            return Match(namesakes=(known.id,)) if may_be_reassigned(self.work, entry, known) else Match(known)
        row_key = "" if entry.external_id else self._row_key(entry)
        holder = self._only_holder(entry, [("mail", address_of(entry).lower())])
        is_owner = holder is not None and self._owns_address(holder, entry, claim)
        if holder and is_owner and not self._code_holders(entry, holder):
            return Match(holder, is_by_address=not likeness.shares_code(claim, self._people[holder.id]))
        if row_key and (made := external_ids.find(self.work, rows_of(self.source), row_key)):
            # A year later, a row that holds only a name may be another student's.
            if made.expires_on < self.work.today and not (claim.mail or claim.codes or claim.born):
                return Match(namesakes=(made.id,), row_key=row_key)
            return Match(made, is_same_row=True)
        if holder and is_owner and claim.name in ("", self._people[holder.id].name):
            return Match(holder)
        student = self._only_holder(entry, [("code", code) for code in claim.codes])
        if student and self._owns_code(student, claim):
            return Match(student, row_key=row_key, is_by_code=True)
        return Match(row_key=row_key)

    def _by_username(self, entry: Entry) -> Match:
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
        return Match(account)

    def _may_return(self, account: Account, entry: Entry) -> bool:
        """Whether the row is about an inactive account's owner. It may add an address where there was none."""
        key = external_ids.external_id_of(self.work, self.source.key, account.id) or ""
        owner, claim = _identities(account, entry)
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
        """An address can be shared or reassigned, so the name must fit too."""
        stored, identities = self._people[account.id], _identities(account, entry)
        if identity.is_inactive(account, self.work.today) or likeness.conflict(stored, claim):
            return identity.same_name(*identities)
        is_confirmed = likeness.shares_code(stored, claim) and likeness.is_near_name(stored, claim)
        return is_confirmed or identity.may_be_renamed(*identities)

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

    def _namesakes(self, index: int, match: Match) -> tuple[int, ...]:
        """If the file's own key says that this is someone new, it takes more than a name to doubt that."""
        entry, claim = self.entries[index], self._claims[index]

        def is_likely(number: int) -> bool:
            is_told_apart = entry.username.strip() or (entry.external_id and number in self._keyed)
            return (likeness.is_very_likely if is_told_apart else likeness.is_likely)(claim, self._people[number])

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
            for key in {("mail", traits.mail), *(("code", code) for code in traits.codes)}:
                holders[key].append(number)
        return holders

    @cached_property
    def _unmatched(self) -> Lookalikes:
        return Lookalikes(person for person in self._people.items() if person[0] not in self._matched)

    @cached_property
    def _absentees(self) -> Absentees:
        return Absentees(self.work, self._people, self._matched)

    @cached_property
    def _rows(self) -> Lookalikes:
        return Lookalikes(enumerate(self._claims))
