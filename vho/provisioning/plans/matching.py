"""Matching an entry to an existing person. Only the source's own organisation is searched."""

import json
from collections import Counter, defaultdict
from collections.abc import Collection
from dataclasses import dataclass, replace
from functools import cached_property

from sqlalchemy import select

from vho.attributes.syntax import clean_mail
from vho.core.errors import ValidationErrors
from vho.core.i18n import Phrase, _
from vho.core.secret import keyed_hash
from vho.core.work import Work
from vho.models.people import Person
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import name_key, normal_username
from vho.people.accounts.usernames import Suggestions
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.identity import Identity

MOST_NAMESAKES = 10
LONGEST_KEY = 256


@dataclass(frozen=True, slots=True)
class Match:
    person: Account | None = None
    namesakes: tuple[int, ...] = ()
    row_key: str = ""
    """A hash by which a later import recognises a row that has no username and no external ID."""
    is_same_row: bool = False
    is_by_address: bool = False
    error: Phrase | None = None


def is_storable(key: str) -> bool:
    return len(key) <= LONGEST_KEY and key.isprintable()


def address_of(entry: Entry) -> str:
    return ValidationErrors().cleaned("mail", clean_mail, entry.fields.get("mail", "")) or ""


def rows_of(source: Source) -> str:
    return external_ids.source_key(external_ids.ROW, source.organisation_id)


def may_be_reassigned(work: Work, entry: Entry, holder: Account) -> bool:
    """Whether a row's external ID, such as a staff number, may have been reassigned to someone else."""
    owner, claim = _identities(holder, entry)
    if identity.is_inactive(holder, work.today):
        return not identity.is_same(owner, claim)
    is_alike = identity.may_be_renamed(owner, claim) or identity.same_mail(owner, claim)
    # A row with a username raises no question, so a mistyped ID must not be taken from its holder.
    return not (is_alike or identity.is_permanent(entry.external_id) or entry.username.strip())


def _identities(account: Account, entry: Entry) -> tuple[Identity, Identity]:
    """The owner and the claim. A file has no logins, and a missing column counts as unchanged."""
    owner = identity.of(account, key=entry.external_id)
    said = {name: entry.fields[name] for name in ("given_name", "surname", "mail") if name in entry.fields}
    return owner, replace(owner, **said)


class Matcher:
    """Matches one plan's entries, in order. Names and addresses are loaded once, when a row first needs them."""

    def __init__(self, work: Work, source: Source, entries: Collection[Entry] = ()) -> None:
        self.work, self.source = work, source
        binding = (normal_username(entry.username) for entry in entries if source.kind is SourceType.FILE)
        self.usernames = Suggestions(set(binding))
        self._repeats: Counter[str] = Counter()

    def match(self, entry: Entry) -> Match:
        is_file = self.source.kind is SourceType.FILE
        if is_file and entry.username.strip():
            return self._by_username(entry)
        if not is_storable(entry.external_id):
            return Match()
        known = external_ids.find(self.work, self.source.key, entry.external_id) if entry.external_id else None
        if is_file and known and may_be_reassigned(self.work, entry, known):
            return Match(namesakes=(known.id,))
        return self._without_key(entry) if is_file and not known else Match(known)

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

    def _is_owner(self, account: Account, entry: Entry) -> bool:
        """An address can be shared or reassigned, so the name must fit too."""
        is_inactive = identity.is_inactive(account, self.work.today)
        return (identity.same_name if is_inactive else identity.may_be_renamed)(*_identities(account, entry))

    def _without_key(self, entry: Entry) -> Match:
        mail, row_key = address_of(entry).lower(), "" if entry.external_id else self._row_key(entry)
        sharing = self._index.get(("mail", mail), []) if mail else []
        if entry.external_id:
            sharing = [number for number in sharing if number not in self._keyed]
        if len(sharing) == 1 and self._is_owner(holder := accounts.by_id(self.work, sharing[0]), entry):
            return Match(holder, is_by_address=True)
        if row_key and (made := external_ids.find(self.work, rows_of(self.source), row_key)):
            return Match(made, is_same_row=True)
        name = name_key(entry.fields.get("given_name"), entry.fields.get("surname"))
        # An unknown address or external ID rules out a namesake only if the namesake has a different one.
        among = "name without keys" if mail or entry.external_id else "name"
        return Match(namesakes=tuple((sharing or self._index.get((among, name), []))[:MOST_NAMESAKES]), row_key=row_key)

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
    def _index(self) -> dict[tuple[str, str], list[int]]:
        index = defaultdict(list)
        people = select(Person.id, Person.given_name, Person.surname, Person.mail).order_by(Person.id.desc())
        for row in self.work.execute(people.where(Person.organisation_id == self.source.organisation_id)).all():
            if row.mail:
                index["mail", row.mail.lower()].append(row.id)
            if name := name_key(row.given_name, row.surname):
                index["name", name].append(row.id)
                if not row.mail and row.id not in self._keyed:
                    index["name without keys", name].append(row.id)
        return index
