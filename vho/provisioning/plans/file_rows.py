"""Deciding a file's row from its match: a change, a fault or a question."""

from dataclasses import replace

from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.accounts.usernames import Suggestions
from vho.provisioning.entries import Entry, Source
from vho.provisioning.plans import changes
from vho.provisioning.plans.changes import Action, Change
from vho.provisioning.plans.file_matching import Match

RENAMED_BY_ADDRESS = _(
    "Only the address matches, and the name differs. If this is somebody else, give them a username."
)
CODE_LEFT_OUT = _("Someone else has this code, so it is left out.")


def decide(work: Work, source: Source, entry: Entry, match: Match, names: Suggestions) -> Change:
    if match.error:
        return Change(action=Action.FAULTY, entry=entry, person=match.person, errors={"username": match.error})
    if match.is_same_row and not entry.errors:
        # The row's hash leaves out the groups. The rest is as it was, and must not undo an edit that was made since.
        joining = entry.groups and changes.decide_for(
            work, source, Entry(place=entry.place, groups=entry.groups), match.person
        )
        if not joining or joining.action is Action.UNCHANGED:
            return Change(action=Action.UNCHANGED, entry=entry, person=match.person)
        return replace(joining, entry=entry, is_same_row=True)
    change = replace(
        changes.decide_for(work, source, entry, match.person), row_key=match.row_key, is_by_code=match.is_by_code
    )
    if taken := {name: ids for name, ids in match.code_holders.items() if not set(ids) & set(match.namesakes)}:
        errors = {name: code_taken(accounts.by_id(work, ids[0]).username) for name, ids in taken.items()}
        return replace(change, action=Action.FAULTY, fields={}, errors={**errors, **change.errors})
    if match.address_holder and "mail" in change.fields:
        return _with_shared_address(change, accounts.by_id(work, match.address_holder))
    if match.is_by_address and any(change.fields.get(name, ("", ""))[0] for name in ("given_name", "surname")):
        return replace(change, notes={"mail": RENAMED_BY_ADDRESS, **change.notes})
    if change.action is not Action.CREATE:
        return change
    change = replace(change, username=changes.username_for(work, source, entry, names))
    asked = replace(change, namesakes=match.namesakes, twin=match.twin, code_holders=match.code_holders)
    if not asked.is_asked:
        return change
    return replace(answered(work, source, asked, None) if asked.code_holders else asked, action=Action.QUESTION)


def _with_shared_address(change: Change, holder: Account) -> Change:
    """Whoever reads the address could reset the password of an account in use."""
    if change.person and change.person.activated_at:
        fix = _(
            "Check the address: {username} has this address. If the two do share it, enter it on this person’s page.",
            username=holder.username,
        )
        return replace(change, action=Action.FAULTY, fields={}, errors={"mail": fix})
    note = _("Check the address: {username} has this address too.", username=holder.username)
    return replace(change, notes={"mail": note, **change.notes})


def code_taken(holder: str) -> Phrase:
    return _(
        "Check the code: {username} has this one. If theirs is wrong, change it on their page first.",
        username=holder,
    )


def answered(work: Work, source: Source, asked: Change, person: Account | None) -> Change:
    """What a question's row changes if it is about this person. None means a new person."""
    entry = replace(asked, person=person).usable_entry
    decided = changes.decide_for(work, source, entry, person)
    notes = dict.fromkeys(asked.entry.attributes.keys() - entry.attributes.keys(), CODE_LEFT_OUT) | dict(decided.notes)
    return replace(
        asked, action=decided.action, person=person, fields=decided.fields, errors=decided.errors, notes=notes
    )
