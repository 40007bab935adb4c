"""Inviting the people of a plan: the new, those whose address it corrects, and those who join its cohort."""

from enum import StrEnum

from vho.core.i18n import LabelledEnum, _
from vho.core.work import Work
from vho.people.accounts.accounts import Account, Status
from vho.people.activation import invitations, links
from vho.people.activation.invitations import InvitationState
from vho.provisioning.plans.changes import Action, Change


class InvitationMethod(StrEnum):
    """Letters are printed afterwards."""

    INVITATIONS = "invitations"
    LETTERS = "letters"
    NEITHER = "neither"


class Outcome(LabelledEnum):
    INVITED = "invited", _("Invited by e-mail")
    NO_ADDRESS = "no_address", _("Not invited: no e-mail address")
    NO_MAIL = "no_mail", _("Not invited: no mail server was set up")
    INACTIVE = "inactive", _("Not invited: the account is suspended or has ended")
    BY_LETTER = "by_letter", _("Not invited by e-mail: letters were chosen")
    POSTPONED = "postponed", _("Not invited: this was left for later")
    HAS_INVITATION = "has_invitation", _("Not invited again: the earlier letter or link still works")
    HAS_PASSWORD = "has_password", _("No invitation needed: the password came with the file")
    LACKS_PASSWORD = "lacks_password", _("Not invited: the account came from another system, without a password")


def invite(work: Work, way: str | None, change: Change, account: Account) -> Outcome | None:
    """For a row that has just been applied. None if it calls for no invitation."""
    is_new = change.action is Action.CREATE
    if account.activated_at:
        migrated = Outcome.HAS_PASSWORD if "password_hash" in change.fields else Outcome.LACKS_PASSWORD
        return migrated if is_new else None
    if not is_new:
        if not ("mail" in change.fields or change.has_joined):
            return None
        if _keeps_invitation(work, change, account):
            return Outcome.HAS_INVITATION
    if account.status(work.today) is not Status.PENDING:
        return Outcome.INACTIVE
    if way == InvitationMethod.LETTERS:
        return Outcome.BY_LETTER
    if not account.mail:
        return Outcome.NO_ADDRESS
    if way != InvitationMethod.INVITATIONS:
        return Outcome.POSTPONED
    if links.why_not_mail(work, account):
        return Outcome.NO_MAIL
    links.send(work, account)
    return Outcome.INVITED


def _keeps_invitation(work: Work, change: Change, account: Account) -> bool:
    """Editing the address has voided what was mailed, but a link that was shown may have been sent there by hand.

    A letter is on paper, and stays valid unless the name changes too: then someone else may be holding it.
    """
    state = invitations.of(work, account).state
    is_renamed = bool(change.fields.keys() & {"given_name", "surname"})
    had_other_address = bool(change.fields.get("mail", ("", ""))[0])
    if state.is_open and had_other_address and (is_renamed or state is not InvitationState.PRINTED):
        links.withdraw(work, account)
        return False
    return state.is_open
