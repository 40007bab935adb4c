"""Deciding all the entries of a plan, with the checks that span entries: duplicates and the quota."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import replace

from vho.core.errors import NotFound
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import accounts, external_ids
from vho.people.accounts.names import normal_username
from vho.people.accounts.usernames import Suggestions
from vho.people.lifecycle import lifecycle
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import changes, file_matching, file_rows, likeness, matching, misplaced
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.diff import ALIAS_TAKEN


def decide_all(work: Work, source: Source, entries: Sequence[Entry], gone: Collection[int]) -> Iterator[Change]:
    """Leavers come first, so that a long run revokes their access before it does anything else."""
    organisation = work.db.get_one(Organisation, source.organisation_id)
    yield from _endings(work, source, gone)
    heads, first_places = lifecycle.head_count(work, organisation), dict[tuple[str, object], int]()
    for decided in _decide_each(work, source, entries):
        change = _check_duplicates(source, decided, first_places)
        # A file over the quota is refused whole. A sync must still suspend and update the others.
        if change.action is Action.CREATE and source.kind is not SourceType.FILE and organisation.quota is not None:
            heads += 1
            if heads > organisation.quota:
                change = _with_errors(change, {"username": lifecycle.quota_reached(organisation.quota)})
        yield change


def _decide_each(work: Work, source: Source, entries: Sequence[Entry]) -> Iterator[Change]:
    if source.kind is not SourceType.FILE:
        names = Suggestions()
        return (changes.decide(work, source, entry, names) for entry in _one_for_each_alias(work, source, entries))
    names = Suggestions({normal_username(entry.username) for entry in entries})
    matched = zip(entries, file_matching.match_all(work, source, entries), strict=True)
    owners = misplaced.addresses(entries)
    return (_check_address(file_rows.decide(work, source, entry, match, names), owners) for entry, match in matched)


def _check_address(change: Change, owners: Mapping[int, int]) -> Change:
    if (change.person and "mail" not in change.fields) or change.entry.place not in owners:
        return change
    fix = _(
        "This address has the name of row {row}. Check that the columns were sorted together. If it is right, leave "
        "the cell empty, and enter it on the person’s page.",
        row=owners[change.entry.place],
    )
    return _with_errors(change, {"mail": fix})


def _one_for_each_alias(work: Work, source: Source, entries: Sequence[Entry]) -> Iterator[Entry]:
    """Of the entries that share an alias, its current holder keeps it. Otherwise the first gets it."""
    sharing = defaultdict(list)
    for entry in entries:
        if alias := _alias(entry):
            sharing[alias].append(entry)
    refused = set()
    for alias, candidates in sharing.items():
        if len(candidates) > 1:
            known = ((one, external_ids.find(work, source.key, one.external_id)) for one in candidates)
            holder = next((one for one, account in known if account and account.alias == alias), candidates[0])
            refused |= {one.place for one in candidates if one is not holder}
    return (replace(entry, alias_error=ALIAS_TAKEN) if entry.place in refused else entry for entry in entries)


def _alias(entry: Entry) -> str:
    return "" if entry.is_active is False or entry.alias_error else (entry.alias or "").strip().lower()


def _endings(work: Work, source: Source, gone: Collection[int]) -> Iterator[Change]:
    for person_id in sorted(set(gone)):
        try:
            change = changes.ending(work, source, accounts.by_id(work, person_id))
        except NotFound:
            continue
        if change.action is Action.END:
            yield change


def _check_duplicates(source: Source, change: Change, first_places: dict[tuple[str, object], int]) -> Change:
    errors = {}
    for name, value in _keys(source, change):
        if (name, value) not in first_places:
            first_places[name, value] = change.entry.place
        elif name != "person":
            errors[name] = _("Row {row} has this value too. Change or remove one.", row=first_places[name, value])
        elif not errors:
            errors["username"] = _("Row {row} is about the same person. Remove one.", row=first_places[name, value])
    return _with_errors(change, errors) if errors else change


def _keys(source: Source, change: Change) -> list[tuple[str, object]]:
    entry, is_file = change.entry, source.kind is SourceType.FILE
    keys = {
        "username": is_file and normal_username(entry.username),
        "external_id": entry.external_id,
        "legacy_value": entry.legacy_value,
        "alias": _alias(entry),
        # People may share an address, unless it is all that tells them apart.
        "mail": is_file and not matching.has_key(entry) and matching.address_of(entry).lower(),
        "person": change.person and change.person.id,
    }
    given = [name for name in likeness.CODES if is_file and name in change.fields and not entry.username.strip()]
    codes = {(name, likeness.code_key(text)) for name in given for text in entry.attributes.get(name, ())}
    return [(name, value) for name, value in (*keys.items(), *codes) if value]


def _with_errors(change: Change, errors: dict[str, Phrase]) -> Change:
    return replace(
        change,
        action=Action.FAULTY,
        username="",
        fields={},
        namesakes=(),
        twin=None,
        errors={**errors, **change.errors},
    )
