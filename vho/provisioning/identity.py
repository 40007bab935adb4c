"""Identity matching: whether a source's description of a person is of an account's owner.

Logins, nicknames, addresses and staff numbers get reassigned, so none of them is proof on its own.
"""

import re
from dataclasses import dataclass
from datetime import date

from vho.people.accounts.accounts import Account
from vho.people.accounts.names import name_key

GUID = re.compile(r"\{?[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}\}?", re.IGNORECASE)
OKTA_ID = re.compile(r"00u[0-9A-Za-z]{17}")


@dataclass(frozen=True, kw_only=True)
class Identity:
    key: str = ""
    """The source's external ID."""
    login: str = ""
    given_name: str = ""
    surname: str = ""
    mail: str = ""


def of(account: Account, *, key: str = "", login: str = "") -> Identity:
    names = {"given_name": account.given_name or "", "surname": account.surname or ""}
    return Identity(key=key, login=login, mail=account.mail or "", **names)


def is_inactive(account: Account, today: date) -> bool:
    return bool(account.suspended_at) or account.expires_on < today


def is_permanent(key: str) -> bool:
    """Whether the key has a format that is never reassigned: a GUID or an Okta ID."""
    return bool(GUID.fullmatch(key) or OKTA_ID.fullmatch(key))


def is_same(owner: Identity, claim: Identity) -> bool:
    """The strict test, needed to reactivate an inactive account without an administrator."""
    return shares_permanent_key(owner, claim) or (not keys_conflict(owner, claim) and all_agree(owner, claim))


def is_replaced(owner: Identity, claim: Identity) -> bool:
    """Whether the claim is clearly about another person. An active owner may change name, login and address.

    If all three are unchanged, a new key only means a new tenant or mapping. A reassignable key, such as a nickname,
    may change together with the login.
    """
    if not keys_conflict(owner, claim) or all_agree(owner, claim):
        return False
    return is_permanent(owner.key) or (_same_login(owner, claim) and not may_be_renamed(owner, claim))


def may_be_renamed(owner: Identity, claim: Identity) -> bool:
    """A new surname or address is an everyday change. A new given name is more often a new person."""
    given_names = {name_key(one.given_name, "") for one in (owner, claim)} - {""}
    return same_name(owner, claim) or len(given_names) < 2


def shares_permanent_key(owner: Identity, claim: Identity) -> bool:
    return is_permanent(owner.key) and _normal_key(owner.key) == _normal_key(claim.key)


def keys_conflict(owner: Identity, claim: Identity) -> bool:
    """A permanent and a reassignable key are not comparable, so they never conflict."""
    are_alike = bool(owner.key and claim.key) and is_permanent(owner.key) == is_permanent(claim.key)
    return are_alike and _normal_key(owner.key) != _normal_key(claim.key)


def all_agree(owner: Identity, claim: Identity) -> bool:
    return _same_login(owner, claim) and same_name(owner, claim) and same_mail(owner, claim)


def same_name(owner: Identity, claim: Identity) -> bool:
    return name_key(owner.given_name, owner.surname) == name_key(claim.given_name, claim.surname)


def same_mail(owner: Identity, claim: Identity) -> bool:
    return owner.mail.strip().lower() == claim.mail.strip().lower()


def _same_login(owner: Identity, claim: Identity) -> bool:
    return owner.login.casefold() == claim.login.casefold()


def _normal_key(key: str) -> str:
    if GUID.fullmatch(key):
        return re.sub("[{}-]", "", key).lower()
    return key if OKTA_ID.fullmatch(key) else key.casefold()
