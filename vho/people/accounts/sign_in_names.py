"""The names by which a guest may call their account, and whose a name is when it fits several.

A name belongs to the account with the best `Claim`. If two have it, the name belongs to nobody.
"""

import re
import unicodedata
from dataclasses import dataclass
from datetime import date
from enum import IntEnum, auto

from sqlalchemy import bindparam, func

from vho.attributes.syntax import clean_mail
from vho.core.db.prepared import Prepared, Record
from vho.core.errors import BadValue
from vho.core.work import Work
from vho.models.directories import Directory
from vho.models.people import Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.accounts.usernames import HAS_LOGIN, login_range

LONGEST = 256
BY_DOMAIN = "domain"
"""Of `VerifiedBy`, which lies in a higher layer."""
MORE_COLUMNS = (
    Person.password_hash,
    Organisation.scope.label("organisation_scope"),
    Organisation.mail_domains,
    Directory.login_domain,
    Directory.base_dn,
)
CANDIDATES = Prepared(
    accounts.SELECT_ACCOUNTS.add_columns(*MORE_COLUMNS)
    .outerjoin(Directory, Directory.id == Person.directory_id)
    .where((Person.username == bindparam("username")) | HAS_LOGIN | (func.lower(Person.mail) == bindparam("address")))
)


class Claim(IntEnum):
    """The best first. What one party can choose freely never displaces what another was given or has proved."""

    USERNAME = auto()
    """Or the principal name."""
    OWN_LOGIN = auto()
    """The alias or DOMAIN\\login, in a domain that the operator gave. Or an alias that is a proved address too."""
    PROVED_ADDRESS = auto()
    """Verified by a link, or by the operator."""
    TYPED_ADDRESS = auto()
    """Verified only by being in the organisation's mail domain."""
    IDLE_ADDRESS = auto()
    """Of an account that has expired, is suspended or was never activated, such as a returning student's first."""
    LOGIN = auto()
    """A bare login. If we check the password ourselves, also any other form of the alias."""
    UNVERIFIED_ADDRESS = auto()
    """Signs nobody in. But its owner may try it, so it keeps their password from the directory of a weaker claim."""
    OTHER_LOGIN = auto()
    """An alias in a domain that a directory chose, or a login in another of the organisation's mail domains."""


@dataclass(frozen=True, slots=True)
class Name:
    """What was typed, taken apart. It depends on no account, so what follows from it reveals none."""

    login: str
    domain: str | None = None
    windows_domain: str | None = None

    @property
    def spelling(self) -> str:
        """The same for DOMAIN\\login as for the bare login."""
        return self.login if self.domain is None else f"{self.login}@{self.domain}"

    @property
    def address(self) -> str | None:
        try:
            return clean_mail(self.spelling.replace(" ", "")).lower() if self.domain else None
        except BadValue:
            return None

    def __str__(self) -> str:
        return self.spelling if self.windows_domain is None else f"{self.windows_domain}\\{self.login}"


@dataclass(frozen=True, slots=True)
class Owner:
    account: Account
    password_hash: str | None


def parse(typed: str) -> Name:
    """Ignores case, stray spaces, and the invisible characters that come along with pasted text."""
    visible = "".join(letter for letter in typed[:LONGEST] if unicodedata.category(letter) != "Cf")
    text = unicodedata.normalize("NFC", " ".join(visible.lower().split()))
    login, at_sign, domain = text.partition("@")
    if at_sign:
        return Name(login.strip(), domain=domain.replace(" ", ""))
    domain, backslash, login = text.partition("\\")
    return Name(login.strip(), windows_domain=domain.strip()) if backslash else Name(text)


def owner(work: Work, name: Name) -> Owner | None:
    """One statement, whatever the name. Checks no permission."""
    login, address = name.login if str(name).isprintable() else "", name.address
    rows = work.run(CANDIDATES, {"username": login.replace(" ", ""), "address": address, **login_range(login)})
    claims = [(claim, row) for row in rows if (claim := _claim(row, name, address, work.today))]
    best = min((claim for claim, _row in claims), default=None)
    match [row for claim, row in claims if claim is best]:
        case [row] if best is not Claim.UNVERIFIED_ADDRESS:
            return Owner(Account(*row[: -len(MORE_COLUMNS)]), row.password_hash if row.directory_id is None else None)
    return None


def besides_username(work: Work, account: Account) -> list[str]:
    """The account's address and alias, as far as they sign in to it."""
    names = dict.fromkeys(name.lower() for name in (account.mail, account.alias) if name)
    return [name for name in names if (found := owner(work, parse(name))) and found.account.id == account.id]


def _claim(row: Record, name: Name, address: str | None, today: date) -> Claim | None:
    if row.username == name.login.replace(" ", "") and name.windows_domain is None and name.domain in (None, row.scope):
        return Claim.USERNAME
    by_address = _address_claim(row, today) if row.mail and row.mail.lower() == address else None
    by_login = _login_claim(row, name)
    if by_address is Claim.PROVED_ADDRESS and row.alias == address:
        return Claim.OWN_LOGIN
    if by_login and by_address and row.mail_verified_by:
        return min(by_login, by_address)
    return by_login or by_address


def _login_claim(row: Record, name: Name) -> Claim | None:
    login, _at_sign, domain = (row.alias or "").partition("@")
    if not login or login != name.login:
        return None
    if name.windows_domain is not None:
        if name.windows_domain in _own_windows_domains(row):
            return Claim.OWN_LOGIN
        return Claim.LOGIN if row.directory_id is None and name.windows_domain in _labels(domain) else None
    if name.domain is None:
        return Claim.LOGIN
    if name.domain != domain:
        return Claim.OTHER_LOGIN if name.domain in row.mail_domains else None
    if domain in (row.organisation_scope, row.login_domain, *row.mail_domains):
        return Claim.OWN_LOGIN
    return Claim.LOGIN if row.directory_id is None else Claim.OTHER_LOGIN


def _address_claim(row: Record, today: date) -> Claim:
    if not row.mail_verified_by:
        return Claim.UNVERIFIED_ADDRESS
    if not row.activated_at or row.suspended_at or row.expires_on < today:
        return Claim.IDLE_ADDRESS
    return Claim.TYPED_ADDRESS if row.mail_verified_by == BY_DOMAIN else Claim.PROVED_ADDRESS


def _own_windows_domains(row: Record) -> set[str]:
    """We are not told a domain's NetBIOS name. It is nearly always a label of its DNS name, or the institution's."""
    components = re.findall(r"(?:^|,)\s*dc\s*=\s*([\w-]+)", (row.base_dn or "").lower())
    # The login domain is by default the scope, whose labels other organisations share.
    chosen = {row.login_domain} - {None, row.organisation_scope}
    return {row.organisation_slug}.union(*map(_labels, (*chosen, ".".join(components), *row.mail_domains)))


def _labels(domain: str) -> set[str]:
    return {domain, *domain.split(".")[:-1]} - {""}
