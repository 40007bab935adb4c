"""Printed activation letters, so that a first password never travels by mail (HREF 1.9).

A letter's link token is its short code plus a keyed hash of the code. Only the server can turn a typed code into the
token, and that is rate-limited. The token itself, which the QR code holds, is too long to guess.
"""

from dataclasses import dataclass, field

from vho.core import audit, base32_codes
from vho.core.actors import Right
from vho.core.errors import InvalidInput, Refusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import links
from vho.people.activation.links import IssuedLink, Purpose
from vho.people.roles import roles
from vho.people.throttling import throttles
from vho.people.throttling.rate_limits import Throttled

PROOF_BYTES = 12


@dataclass(frozen=True)
class Letter:
    account: Account
    link: IssuedLink

    @property
    def code(self) -> str:
        token = self.link.url.rpartition("/")[2]
        return base32_codes.grouped(token[: base32_codes.LENGTH])


@dataclass
class PrintRun:
    letters: list[Letter] = field(default_factory=list)
    skipped: list[tuple[Account, Phrase | str]] = field(default_factory=list)


def why_not(work: Work, account: Account) -> Phrase | None:
    if obstacle := links.why_no_link(account):
        return obstacle
    if account.activated_at:
        return _("Has activated the account already.")
    if account.status(work.today) is not Status.PENDING:
        return _("The account is suspended or has ended.")
    return None


def issue(work: Work, account: Account) -> Letter:
    """Revokes every earlier invitation. The code is not stored, so a lost letter cannot be reprinted."""
    account = accounts.lock_and_reload(work, account)
    roles.require_may_act_on(work, account, Right.SEND_LINKS)
    if obstacle := why_not(work, account):
        raise Refusal(obstacle)
    links.unchecked_revoke_all(work, account)
    link = links.unchecked_create(work, account, Purpose.LETTER, mailed_to=None, token=_token(work, base32_codes.new()))
    account_audit.record(work, audit.Event.LETTER_ISSUED, account)
    return Letter(account, link)


def redeem(work: Work, typed: str) -> str | Refusal:
    """Returns the link's token. Refusals other than Throttled are returned, so that the caller commits the failure."""
    code = base32_codes.read(typed)
    if len(code) != base32_codes.LENGTH:
        return InvalidInput({"code": _("Enter all {count} letters and digits of the code.", count=base32_codes.LENGTH)})
    try:
        charged = throttles.charge_letter_code(work)
    except Throttled as throttled:
        advice = _("{reason} To get in now, scan the letter’s QR code.", reason=throttled.reason)
        raise Throttled(throttled.wait, advice) from None
    token = _token(work, code)
    try:
        links.owner(work, Purpose.LETTER, token)
        outcome: str | Refusal = token
    except links.ExpiredLink as lapsed:
        outcome = lapsed
    except links.UnknownLink:
        fix = _("Check the code against your letter. It works only once, and a newer invitation replaces it.")
        return InvalidInput({"code": fix})
    throttles.cancel(work, charged)
    return outcome


def _token(work: Work, code: str) -> str:
    return code + work.secret.digest("letter", code)[:PROOF_BYTES].hex()
