"""The revocations in an entry: the part that only reduces access, which is applied even if the entry is invalid."""

from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

from vho.core.actors import Grant, Role
from vho.core.errors import Refusal
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.roles import roles
from vho.provisioning.entries import Entry
from vho.provisioning.plans.diff import Comparison


def compare(compared: Comparison, account: Account, *, may_lock_out: bool = True) -> Comparison:
    """Compares again, with the part of the entry that only reduces access."""
    new, fields = compared.columns, {}
    # The old address may have been reassigned, and could be used to recover the account.
    if "mail" in compared.fields:
        fields["mail"] = ""
    if new["starts_on"] and new["starts_on"] > (account.starts_on or compared.work.today):
        fields["starts"] = min(new["starts_on"], account.expires_on).isoformat()
    if new["expires_on"] < account.expires_on:
        fields["expires"] = new["expires_on"].isoformat()
    has_lost_one = set(account.affiliations) - set(new["affiliations"])
    entry = Entry(
        place=compared.entry.place,
        fields=fields if may_lock_out else {},
        alias="" if "alias" in compared.fields else None,
        affiliations=[one for one in account.affiliations if one in new["affiliations"]] if has_lost_one else None,
        attributes={
            name: [text for text in texts if text in new["attributes"].get(name, ())]
            for name, texts in account.attributes.items()
        },
        groups=None if compared.entry.groups is None else [group.name for group in compared.kept],
        group_ids={group.name: group.id for group in compared.kept},
        is_active=False if compared.entry.is_active is False and may_lock_out else None,
    )
    with as_operator(compared.work):
        narrow = Comparison(compared.work, compared.source, entry, account)
    if entry.is_active is None:
        narrow.fields.pop("is_active", None)
    return narrow


def is_last_operator(work: Work, account: Account) -> bool:
    try:
        roles.require_another_operator(work, account)
    except Refusal:
        return True
    return False


@contextmanager
def as_operator(work: Work) -> Iterator[None]:
    """A role protects its holder from takeover, not from losing what the source granted."""
    actor = work.actor
    work.actor = replace(actor, grants=actor.grants | {Grant(Role.OPERATOR)})
    try:
        yield
    finally:
        work.actor = actor
