"""Diagnoses problems with the account. Every cause is reported."""

from collections.abc import Iterator
from datetime import datetime, timedelta

from vho.core.i18n import _, ngettext
from vho.core.work import Work
from vho.people.accounts import sign_in_names
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations, links
from vho.people.activation.invitations import InvitationState
from vho.people.organisations import documents
from vho.people.throttling import throttles
from vho.support.diagnosis import source
from vho.support.diagnosis.findings import Finding, Fix, may_stop, note, stops


def check(work: Work, account: Account, wrong_passwords: int, *, needs_address: bool) -> Iterator[Finding]:
    yield from _status(work, account)
    if not account.activated_at:
        yield _not_activated(work, account)
        return
    yield from _rate_limits(work, account)
    if wrong_passwords:
        title = ngettext(
            "The last password given was wrong", "The last {count} passwords given were wrong", wrong_passwords
        )
        advice = _(
            "They may have forgotten it, or their browser may fill in an old one. A link lets them choose a new one."
        )
        elsewhere = links.why_no_link(account)
        yield may_stop(title, elsewhere or advice, None if elsewhere else _link(work, account))
    if account.mail and not account.mail_verified_by:
        advice = _("No service gets it until it is verified. They can do that themselves, on their account page.")
        finding = may_stop if needs_address else note
        yield finding(_("The e-mail address is not verified"), advice, Fix.EDIT if work.actor.is_operator else None)
    elif account.mail and account.mail.lower() not in sign_in_names.besides_username(work, account):
        advice = _("It fits another account too. Their username, {username}, works.", username=account.username)
        yield note(_("They cannot sign in with their e-mail address"), advice)
    if account.terms_version != documents.current(work, documents.DocumentType.TERMS).version:
        advice = _("They will be asked at their next sign-in, and cannot go on without accepting.")
        yield note(_("The current terms of use are not accepted yet"), advice)


def _status(work: Work, account: Account) -> Iterator[Finding]:
    if account.organisation_suspended_at:
        advice = _("None of its people can sign in.")
        yield stops(_("The organisation is suspended or closed"), advice, Fix.ORGANISATION)
    if account.suspended_at:
        advice = _("It was suspended on {day}.", day=account.suspended_at.astimezone(work.settings.zone).date())
        by_hand = stops(_("The account is suspended"), advice, Fix.RESUME)
        yield source.suspension(work, account) or by_hand
    if work.today > account.expires_on:
        advice = _("Its last day was {day}. Once it is extended, services know them as before.", day=account.expires_on)
        yield stops(_("The account has expired"), advice, Fix.EXTEND)
    elif account.starts_on and work.today < account.starts_on:
        advice = _("Can sign in from {day}.", day=account.starts_on)
        yield stops(_("The account has not started yet"), advice, Fix.EDIT)


def _not_activated(work: Work, account: Account) -> Finding:
    if obstacle := links.why_no_link(account):
        return stops(_("The account is not activated"), obstacle)
    invitation = invitations.of(work, account)
    advice = {
        InvitationState.WAITING: _("The invitation is still waiting for the mail server."),
        InvitationState.SENT: _(
            "An invitation was mailed to {address}. It may be in their spam folder.", address=account.mail
        ),
        InvitationState.FAILED: _(
            "The invitation could not be delivered to {address}. Check the address.", address=account.mail
        ),
        InvitationState.SHOWN: _("An administrator was shown an activation link, and it has not been used."),
        InvitationState.PRINTED: _("An activation letter was printed, and its code has not been used."),
        InvitationState.LAPSED: _("The invitation lapsed before it was used, so they need a new one."),
    }.get(invitation.state, _("They have no invitation that works, so they need a new one."))
    fix = Fix.EDIT if invitation.state is InvitationState.FAILED else _link(work, account)
    return stops(_("The account is not activated"), advice, fix, invitation.failure)


def _rate_limits(work: Work, account: Account) -> Iterator[Finding]:
    lockout = throttles.lockout(work, account.username)
    locked = ngettext(
        "The password is locked, after {count} wrong one",
        "The password is locked, after {count} wrong ones in a row",
        lockout.in_a_row,
    )
    waiting = _("They must wait, after too many wrong passwords")
    if lockout.in_a_row >= throttles.LOCKOUT.most:
        advice = _("It is refused in every browser, until it is replaced or the wait is lifted.")
        yield stops(locked, advice, Fix.LIFT_WAIT)
    elif lockout.is_locked:
        advice = _("It works only in a browser in which they have signed in before. Using it there ends the lock.")
        yield may_stop(locked, advice, Fix.LIFT_WAIT)
    elif lockout.new_browsers_until:
        advice = _(
            "Until {time}, the right one works only in a browser in which they have signed in before. "
            "The wrong ones came from several addresses, so someone may be guessing.",
            time=_clock_time(work, lockout.new_browsers_until),
        )
        yield may_stop(waiting, advice, Fix.LIFT_WAIT)
    elif lockout.one_client_until:
        advice = _(
            "Where they were typed, even the right one is refused until {time}. "
            "Lift the wait only if you are sure that it was this person.",
            time=_clock_time(work, lockout.one_client_until),
        )
        yield may_stop(waiting, advice, Fix.LIFT_WAIT)
    if until := throttles.addresses_wait_until(work):
        advice = _(
            "If it is theirs, they may be told to wait until {time}. They can use another network, such as mobile "
            "data, or a browser in which they have signed in before.",
            time=_clock_time(work, until),
        )
        yield note(_("Too many failed attempts have come from one network"), advice)


def _link(work: Work, account: Account) -> Fix:
    return Fix.SHOW_LINK if links.why_not_mail(work, account) else Fix.MAIL_LINK


def _clock_time(work: Work, moment: datetime) -> str:
    """Rounded up to the minute."""
    return f"{(moment + timedelta(seconds=59)).astimezone(work.settings.zone):%H:%M}"
