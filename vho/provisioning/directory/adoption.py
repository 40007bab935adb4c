"""Adoption: linking migrated people to directory entries, so that they keep their accounts and identifiers."""

from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum

from vho.core import batching
from vho.core.actors import Actor
from vho.core.errors import Refusal
from vho.core.i18n import _
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Person
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.names import normal_username
from vho.people.directories import directories
from vho.people.lifecycle import migration
from vho.people.roles import roles
from vho.provisioning import identity
from vho.provisioning.directory.connection_test import read_interactively
from vho.provisioning.directory.results import ADOPTION
from vho.provisioning.entries import Entry
from vho.provisioning.identity import Identity


class Verdict(StrEnum):
    SAME = "same person"
    DIFFERS = "name and address differ"
    RENAMED = "given name differs"
    INACTIVE = "inactive, and name or address differs"
    AMBIGUOUS = "several match"
    ROLE_HOLDER = "holds a role"
    HAS_AN_ACCOUNT = "entry has another account"


@dataclass(frozen=True, slots=True)
class Pair:
    person_id: int
    username: str
    name: str
    entry: Entry
    verdict: Verdict


def adopt(
    runtime: Runtime, actor: Actor, directory_id: int, *, vouched: Collection[str] = (), dry_run: bool = False
) -> list[Pair]:
    """Adopts those who match an entry. For the `vouched` usernames, a matching login is enough."""
    actor.require_operator()
    directory, snapshot = read_interactively(runtime, actor, directory_id)
    with runtime.reading(actor) as work:
        named = {accounts.find(work, username).username for username in vouched}
        found = [_unless_role_holder(work, pair) for pair in _pairs(work, directory, snapshot.entries, named)]
    if missing := named - {pair.username for pair in found}:
        raise Refusal(
            f"Nobody was adopted. No enabled entry has the login of {', '.join(sorted(missing))}, "
            "or they belong to another organisation, or to a directory already."
        )
    keys = {pair.person_id: pair.entry.external_id for pair in found if pair.verdict is Verdict.SAME}
    for batch in batching.of(runtime, [] if dry_run else sorted(keys)):
        with runtime.writing(actor) as work:
            if directories.lock(work, directory_id).version != directory.version:
                raise Refusal("The directory was edited meanwhile, so its keys may be others. Run it again.")
            source = directories.source_key(directory)
            for person_id in batch:
                account = accounts.by_id(work, person_id)
                if accounts.lock(work, account).directory_id or external_ids.find(work, source, keys[person_id]):
                    raise Refusal(f"{account.username} changed meanwhile. Run it again: it goes on from there.")
                external_ids.unchecked_record(work, source, keys[person_id], person_id)
                migration.link_to_directory(work, account, directory_id)
    return found


def mark_awaiting_adoption(work: Work, directory: Directory, entries: Sequence[Entry]) -> list[Entry]:
    """Marks entries that match a migrated person as errors until adoption: a new account would get new identifiers."""
    errors = {
        pair.entry.external_id: _(
            "This seems to be {username}, who was moved in from the old identity provider. "
            "Ask the operator to let the directory adopt them.",
            username=pair.username,
        )
        for pair in _pairs(work, directory, entries)
        if pair.verdict in (Verdict.SAME, Verdict.AMBIGUOUS)
    }
    return [
        replace(entry, errors={**entry.errors, ADOPTION: error}) if (error := errors.get(entry.external_id)) else entry
        for entry in entries
    ]


def _pairs(work: Work, directory: Directory, entries: Sequence[Entry], vouched: Collection[str] = ()) -> list[Pair]:
    is_free = Person.organisation_id == directory.organisation_id, Person.directory_id.is_(None)
    known_as: dict[str, dict[int, Account]] = defaultdict(dict)
    is_candidate = Person.is_migrated | Person.username.in_(vouched)
    for row in work.execute(accounts.SELECT_ACCOUNTS.where(*is_free, is_candidate)):
        for name in (row.username, row.legacy_value or row.username):
            known_as[name.lower()][row.id] = Account(*row)
    taken, pairs = external_ids.people_of(work, directories.source_key(directory)) if known_as else {}, []
    for entry in entries if known_as else ():
        keys = {entry.external_id, entry.alias or "", entry.username.lower(), normal_username(entry.username)}
        for account in {one.id: one for key in keys for one in known_as.get(key, {}).values()}.values():
            verdict = Verdict.SAME if account.username in vouched else _verdict(work, account, entry)
            verdict = Verdict.HAS_AN_ACCOUNT if entry.external_id in taken else verdict
            name = " ".join(filter(None, (account.given_name, account.surname)))
            pairs.append(Pair(account.id, account.username, name, entry, verdict))
    same = [pair for pair in pairs if pair.verdict is Verdict.SAME]
    by_person, by_entry = Counter(one.person_id for one in same), Counter(one.entry.external_id for one in same)
    return [
        replace(pair, verdict=Verdict.AMBIGUOUS)
        if pair.verdict is Verdict.SAME and by_person[pair.person_id] + by_entry[pair.entry.external_id] > 2
        else pair
        for pair in sorted(pairs, key=lambda pair: pair.username)
    ]


def _verdict(work: Work, account: Account, entry: Entry) -> Verdict:
    """The login matches. It may have been reassigned, together with an address that is derived from it."""
    owner = identity.of(account, key=account.legacy_value or "")
    sent = {name: entry.fields.get(name, "") for name in ("given_name", "surname", "mail")}
    claim = Identity(key=entry.external_id, **sent)
    same_name, same_mail = identity.same_name(owner, claim), identity.same_mail(owner, claim)
    if identity.shares_permanent_key(owner, claim) or (same_name and same_mail):
        return Verdict.SAME
    if not (same_name or (same_mail and account.mail)):
        return Verdict.DIFFERS
    if identity.is_inactive(account, work.today):
        return Verdict.INACTIVE
    return Verdict.SAME if identity.may_be_renamed(owner, claim) else Verdict.RENAMED


def _unless_role_holder(work: Work, pair: Pair) -> Pair:
    """The directory's administrators could otherwise sign in with this person's role."""
    is_barred = pair.verdict is Verdict.SAME and roles.held_by(work, accounts.by_id(work, pair.person_id))
    return replace(pair, verdict=Verdict.ROLE_HOLDER) if is_barred else pair
