"""Printed activation letters, so that a first password never travels by mail (HREF 1.9).

A letter's link token is its short code plus a keyed hash of the code. Only the server can turn a typed code into the
token, and that is rate-limited. The token itself, which the QR code holds, is too long to guess.
"""

from collections.abc import Sequence
from dataclasses import dataclass, field

from vho.core import audit, base32_codes, batching
from vho.core.actors import Actor, Right
from vho.core.errors import InvalidInput, NotFound, Refusal
from vho.core.i18n import Phrase, _
from vho.core.runtime import Runtime
from vho.core.stale import StaleForm
from vho.core.work import Work
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations, links
from vho.people.activation.invitations import InvitationState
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


@dataclass(frozen=True)
class Candidates:
    """The people of a list who can be given a letter."""

    all: list[Account]
    uninvited: list[Account]
    last_printed: str
    """When the newest valid letter of anyone on the list was issued, in ISO 8601; empty if there is none."""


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


def candidates(work: Work, pending: Sequence[Account]) -> Candidates:
    states = invitations.states(work, pending)
    people = [account for account in pending if account.id in states and not why_not(work, account)]
    printed = [one.at.isoformat() for one in states.values() if one.at and one.state is InvitationState.PRINTED]
    uninvited = [account for account in people if not states[account.id].state.is_open]
    return Candidates(people, uninvited, max(printed, default=""))


def issue_all(runtime: Runtime, actor: Actor, pending: Sequence[Account], who: str, *, seen: str | None) -> PrintRun:
    """Issues in batches, to `all` or the `uninvited` of the candidates. `seen` is the `last_printed` of the form."""
    with runtime.reading(actor) as work:
        found = candidates(work, pending)
    # A reload must not void letters that were just printed. Not `stale.check`: an activation may lower this value.
    if seen is not None and found.last_printed > seen:
        raise StaleForm(_("Letters were made after you opened this page. Make new ones only if those are lost."))
    if not (people := {"all": found.all, "uninvited": found.uninvited}.get(who)):
        raise InvalidInput({"who": _("Choose who gets a letter.")})
    positions, run = {account.id: position for position, account in enumerate(people)}, PrintRun()
    for batch in batching.of(runtime, sorted(positions)):
        with runtime.writing(actor) as work:
            for account in (people[positions[number]] for number in batch):
                try:
                    run.letters.append(issue(work, account))
                except NotFound:
                    run.skipped.append((account, _("This account no longer exists.")))
                except Refusal as refusal:
                    run.skipped.append((account, refusal.reason))
    run.letters.sort(key=lambda letter: positions[letter.account.id])
    return run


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
