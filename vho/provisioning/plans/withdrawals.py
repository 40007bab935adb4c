"""What an entry takes away. It goes ahead even if the entry is faulty as a whole, and never gives anything."""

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


def compare(compared: Comparison, account: Account, *, may_shut_out: bool = True) -> Comparison:
    with despite_roles(compared.work):
        narrow = Comparison(compared.work, compared.source, _narrowed(compared, account, may_shut_out), account)
    if narrow.entry.is_active is None:
        narrow.fields.pop("is_active", None)
    return narrow


def _narrowed(compared: Comparison, account: Account, may_shut_out: bool) -> Entry:
    """The part of the compared entry that only takes away."""
    new, fields = compared.columns, {}
    # Whoever has been given the old address could recover the account.
    if "mail" in compared.fields:
        fields["mail"] = ""
    if new["starts_on"] and new["starts_on"] > (account.starts_on or compared.work.today):
        fields["starts"] = min(new["starts_on"], account.expires_on).isoformat()
    if new["expires_on"] < account.expires_on:
        fields["expires"] = new["expires_on"].isoformat()
    has_lost_one = set(account.affiliations) - set(new["affiliations"])
    return Entry(
        place=compared.entry.place,
        fields=fields if may_shut_out else {},
        alias="" if "alias" in compared.fields else None,
        affiliations=[one for one in account.affiliations if one in new["affiliations"]] if has_lost_one else None,
        attributes={
            name: [text for text in texts if text in new["attributes"].get(name, ())]
            for name, texts in account.attributes.items()
        },
        groups=None if compared.entry.groups is None else [group.name for group in compared.kept],
        group_ids={group.name: group.id for group in compared.kept},
        is_active=False if compared.entry.is_active is False and may_shut_out else None,
    )


def is_last_operator(work: Work, account: Account) -> bool:
    try:
        roles.require_another_operator(work, account)
    except Refusal:
        return True
    return False


@contextmanager
def despite_roles(work: Work) -> Iterator[None]:
    """A role guards its holder against being taken over, and not against losing what the source gave."""
    actor = work.actor
    work.actor = replace(actor, grants=actor.grants | {Grant(Role.OPERATOR)})
    try:
        yield
    finally:
        work.actor = actor
