"""The texts of each bulk action: title, consequence, button and result."""

from dataclasses import dataclass

from vho.core.i18n import Phrase, _, ngettext
from vho.people.bulk.actions import BulkAction


@dataclass(frozen=True)
class Wording:
    title: Phrase
    consequence: Phrase
    button: Phrase
    done: Phrase


def of(action: BulkAction, count: int = 0) -> Wording:
    match action:
        case BulkAction.ADMIT:
            return Wording(
                _("Add to a cohort"),
                _("They join this cohort’s groups. They leave any other cohort, but stay in the groups that it gave."),
                ngettext("Add {count} person", "Add {count} people", count),
                ngettext("{count} person has joined the cohort.", "{count} people have joined the cohort.", count),
            )
        case BulkAction.INVITE:
            return Wording(
                _("Invite by e-mail"),
                _("Each gets an e-mail with a link, by which they activate the account."),
                ngettext("Send {count} invitation", "Send {count} invitations", count),
                ngettext("{count} invitation is on its way.", "{count} invitations are on their way.", count),
            )
        case BulkAction.LETTERS:
            return Wording(
                _("Print activation letters"),
                _(
                    "A letter holds a code with which its reader activates the account. "
                    "Hand it over in person, or send it by post."
                ),
                _("Make the letters"),
                ngettext("{count} letter is made.", "{count} letters are made.", count),
            )
        case BulkAction.AFFILIATE:
            return Wording(
                _("Set the relationship (affiliation)"),
                _("It replaces their relationship with the institution. Services get it at their next sign-in."),
                ngettext("Change {count} account", "Change {count} accounts", count),
                ngettext(
                    "{count} person has the new relationship.", "{count} people have the new relationship.", count
                ),
            )
        case BulkAction.JOIN:
            return Wording(
                _("Add to a group"),
                _("Services get the group’s values at their next sign-in. They stay in their other groups."),
                ngettext("Add {count} person", "Add {count} people", count),
                ngettext("{count} person has joined the group.", "{count} people have joined the group.", count),
            )
        case BulkAction.EXTEND:
            return Wording(
                _("Extend the accounts"),
                _("An account that has ended works again, with the same identity. No account is shortened."),
                ngettext("Extend {count} account", "Extend {count} accounts", count),
                ngettext("{count} account is extended.", "{count} accounts are extended.", count),
            )
        case BulkAction.MOVE:
            return Wording(
                _("Move their dates too"),
                _("These accounts still start or end on the cohort’s old dates. Any date of their own stays."),
                ngettext("Change {count} account", "Change {count} accounts", count),
                ngettext("{count} account has the new dates.", "{count} accounts have the new dates.", count),
            )
        case BulkAction.SUSPEND:
            return Wording(
                _("Suspend the accounts"),
                _("They are signed out here, and cannot sign in until you resume them. Their last day stays."),
                ngettext("Suspend {count} account", "Suspend {count} accounts", count),
                ngettext("{count} account is suspended.", "{count} accounts are suspended.", count),
            )
        case BulkAction.RESUME:
            return Wording(
                _("Resume the accounts"),
                _("The suspension ends. Their passwords and last days stay the same."),
                ngettext("Resume {count} account", "Resume {count} accounts", count),
                ngettext("{count} account is resumed.", "{count} accounts are resumed.", count),
            )
        case BulkAction.END:
            return Wording(
                _("End the accounts now"),
                _("They are signed out here, and cannot sign in again unless you extend them."),
                ngettext("End {count} account", "End {count} accounts", count),
                ngettext("{count} account has ended.", "{count} accounts have ended.", count),
            )
        case BulkAction.DISMISS:
            return Wording(
                _("Take out of the cohort"),
                _("They keep their accounts, last days and groups. The sponsor is no longer asked about them."),
                ngettext("Take out {count} person", "Take out {count} people", count),
                ngettext("{count} person has left the cohort.", "{count} people have left the cohort.", count),
            )
