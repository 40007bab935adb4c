"""The texts for each cause of a directory's refusal: for the audit log, the person and the help desk."""

from dataclasses import dataclass

from vho.core.i18n import Phrase, _
from vho.ldap.verdicts import Cause


@dataclass(frozen=True, slots=True)
class CauseTexts:
    label: Phrase
    heading: Phrase
    advice: Phrase
    """For the person. It takes `host`."""
    remedy: Phrase
    """For an administrator."""

    def advice_about(self, host: str) -> Phrase:
        return Phrase(self.advice.english, {"host": host})


_ASK = _("The directory of {host} does not let you sign in. If you still need the account, ask their help desk.")
_CHANGE = _("Change it where you usually do at {host}, or ask their help desk. Then sign in here with the new one.")
_NOT_HERE = _("They have to change it at their institution. It cannot be changed here.")

TEXTS = {
    Cause.GONE: CauseTexts(
        _("Their entry was gone from the directory"),
        _("Your institution no longer lists you"),
        _ASK,
        _("It is deleted, or lies outside the base DN or the filter. They can sign in once the same entry is back."),
    ),
    Cause.DISABLED: CauseTexts(
        _("Their entry was disabled in the directory"),
        _("Your institution has disabled your account"),
        _ASK,
        _("They can sign in once it is enabled in the directory."),
    ),
    Cause.EXPIRED: CauseTexts(
        _("Their entry had expired in the directory"),
        _("Your account at your institution has expired"),
        _ASK,
        _("They can sign in once its end date is moved in the directory."),
    ),
    Cause.UNREADABLE: CauseTexts(
        _("The directory did not show whether their entry is enabled"),
        _("We cannot check your account"),
        _("The directory of {host} does not show us whether your account is enabled. Tell their help desk."),
        _("Let the bind DN read userAccountControl of their entry."),
    ),
    Cause.LOCKED: CauseTexts(
        _("Their entry was locked in the directory"),
        _("Your institution has locked your account"),
        _(
            "This happens after too many wrong passwords, here or elsewhere, and then even the right one is refused. "
            "Wait a while, or ask the help desk of {host} to unlock it."
        ),
        _("Even the right password is refused until the lock runs out, or is lifted in the directory."),
    ),
    Cause.RESTRICTED: CauseTexts(
        _("The directory did not allow that hour or computer"),
        _("Your institution limits when and where you sign in"),
        _("Your password is right, but {host} allows it only at certain hours or computers. Ask their help desk."),
        _("Check the logon hours and the workstations that the directory allows them."),
    ),
    Cause.PASSWORD_EXPIRED: CauseTexts(
        _("Their password had expired in the directory"), _("Your password has expired"), _CHANGE, _NOT_HERE
    ),
    Cause.MUST_CHANGE: CauseTexts(
        _("The directory required a change of password"), _("You have to change your password"), _CHANGE, _NOT_HERE
    ),
}
LABELS: dict[str, Phrase] = {cause: words.label for cause, words in TEXTS.items()}
