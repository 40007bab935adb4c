"""The wording of expiry mail: the reminder to a person, and the renewal digest to a cohort's sponsor."""

from datetime import timedelta

from vho.core.i18n import Phrase, _, ngettext
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.account_mails import owner, to_person
from vho.operations.mail.messages import Composer, Message, language_of_mail
from vho.people.accounts.accounts import Status
from vho.people.cohorts import cohorts, renewals
from vho.people.lifecycle import cohort_membership
from vho.people.roles import roles


def _reminder(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    is_same_date = account.expires_on.isoformat() == queued.facts["last_day"]
    if not is_same_date or not account.mail or account.status(work.today) is not Status.ACTIVE:
        return None
    # There is only one reminder, so it goes to the current address, even if that has changed since queueing.
    queued.recipient = account.mail
    erasure = _(
        "Until {day} it can still be extended, and services will then recognise you as before. "
        "After that, your details are erased for good.",
        day=account.expires_on + timedelta(days=work.settings.accounts.grace_days),
    )
    return to_person(
        account,
        _("Your account ends on {day}", day=account.expires_on),
        _(
            "The last day of your account {username} at {host} is {day}. After that you cannot sign in, "
            "so save what you need from the services that you use.",
            username=account.username,
            host=account.organisation_in(language_of_mail(queued)),
            day=account.expires_on,
        ),
        *([] if roles.held_by(work, account) else [erasure]),
        _("If you no longer need it, do nothing. To ask for more time, sign in here by the last day:"),
        f"{work.settings.base_url}/account",
    )


def _digest(work: Work, queued: Queued) -> Message | None:
    """Lists no names: a mailbox would keep them beyond our retention period."""
    try:
        cohort = cohort_membership.lock(work, queued.facts["cohort"])
    except cohort_membership.UnknownCohort:
        return None
    if cohort.sponsor_mail != queued.recipient or not (people := renewals.renewable(work, cohort)):
        return None
    organisation, link = cohorts.organisation_of(work, cohort), renewals.unchecked_make_link(work, cohort, people)
    first, last = min(a.expires_on for a in people), max(a.expires_on for a in people)
    paragraphs: list[Phrase | str] = [
        _("Dear {name},", name=cohort.sponsor_name),
        ngettext(
            "You are the sponsor of “{cohort}” at {host}, where the time of {count} account is running out.",
            "You are the sponsor of “{cohort}” at {host}, where the time of {count} accounts is running out.",
            len(people),
            cohort=cohort.name,
            host=organisation.name_in(language_of_mail(queued)),
        ),
        _("Last day: {day}", day=first) if first == last else _("Last days: {first} – {last}", first=first, last=last),
        _("If everyone is leaving, do nothing: the accounts end by themselves, and the data is erased later."),
        _("If someone stays, open this link and tick their name. You need no password:"),
        link.url,
        _("It works until {day}. Do not pass it on: whoever has it acts in your name.", day=link.last_day),
    ]
    return Message(_("Who stays? {cohort}", cohort=cohort.name), paragraphs, organisation.help_mail)


COMPOSERS: dict[Mail, Composer] = {Mail.END_REMINDER: _reminder, Mail.SPONSOR_DIGEST: _digest}
