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

LONGEST = 256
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
    .where(
        (Person.username == bindparam("username"))
        | ((Person.alias > bindparam("before")) & (Person.alias < bindparam("after")))
        | (func.lower(Person.mail) == bindparam("address"))
    )
)


class Claim(IntEnum):
    """The best first. What one party can choose freely never displaces what another was given or has proved."""

    USERNAME = auto()
    """Or the principal name."""
    OWN_LOGIN = auto()
    """The alias, in a domain that the operator has given to the organisation."""
    ADDRESS = auto()
    IDLE_ADDRESS = auto()
    """Of an account that has expired or was never activated, such as a returning student's first."""
    LOGIN = auto()
    """Any other alias, and an alias's bare login or DOMAIN\\login."""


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
    # A is the character after @, so the range holds the login's aliases in every domain.
    wanted = {"username": login.replace(" ", ""), "before": f"{login}@", "after": f"{login}A"}
    rows = work.run(CANDIDATES, {**wanted, "address": address})
    claims = [(claim, row) for row in rows if (claim := _claim(row, name, address, work.today))]
    best = min((claim for claim, _row in claims), default=None)
    match [row for claim, row in claims if claim is best]:
        case [row]:
            return Owner(Account(*row[: -len(MORE_COLUMNS)]), row.password_hash if row.directory_id is None else None)
    return None


def besides_username(work: Work, account: Account) -> list[str]:
    """The account's address and alias, as far as they sign in to it."""
    names = dict.fromkeys(name.lower() for name in (account.mail, account.alias) if name)
    return [name for name in names if (found := owner(work, parse(name))) and found.account.id == account.id]


def _claim(row: Record, name: Name, address: str | None, today: date) -> Claim | None:
    if row.username == name.login.replace(" ", "") and name.windows_domain is None and name.domain in (None, row.scope):
        return Claim.USERNAME
    login, _at_sign, domain = (row.alias or "").partition("@")
    is_their_login = bool(login) and login == name.login and name.domain in (None, domain)
    if is_their_login and name.domain and domain in (row.organisation_scope, row.login_domain, *row.mail_domains):
        return Claim.OWN_LOGIN
    if row.mail_verified_by and row.mail.lower() == address:
        return Claim.ADDRESS if row.activated_at and today <= row.expires_on else Claim.IDLE_ADDRESS
    if is_their_login and name.windows_domain in (None, *_windows_domains(row, domain)):
        return Claim.LOGIN
    return None


def _windows_domains(row: Record, alias_domain: str) -> set[str]:
    """We are not told a domain's NetBIOS name. It is nearly always a label of its DNS name, or the institution's."""
    components = re.findall(r"(?:^|,)\s*dc\s*=\s*([\w-]+)", (row.base_dn or "").lower())
    domains = (alias_domain, ".".join(components))
    return {row.organisation_slug, *domains, *(label for one in domains for label in one.split(".")[:-1])} - {""}
