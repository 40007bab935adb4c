"""The wording of mail about requests: extension or deletion, the answer, and a forgotten username or password."""

from vho.core.i18n import Language, Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.account_mails import owner, to_person, works_until
from vho.operations.mail.messages import Composer, Message, language_of_mail
from vho.people.accounts.accounts import Account
from vho.people.activation import recovery
from vho.people.lifecycle import account_requests
from vho.people.lifecycle.account_requests import RequestType


def _request(work: Work, queued: Queued) -> Message | None:
    """Leaves out the person's note: a mailbox would keep it beyond our retention period."""
    account = owner(work, queued)
    request = account_requests.open_of(work, account)
    if request is None or request.id != queued.facts["wish"]:
        return None
    paragraphs: list[Phrase | str] = [
        _(
            "The owner of the account {username} at {host} has sent a request:",
            username=account.username,
            host=account.organisation_in(language_of_mail(queued)),
        ),
        account_requests.describe(request),
        _("A manager of the organisation can answer it here:"),
        f"{work.settings.base_url}/admin/people/{account.username}/request",
    ]
    return Message(_("A request from {username}", username=account.username), paragraphs)


def _answer(work: Work, queued: Queued) -> Message | None:
    account = owner(work, queued)
    request = account_requests.last_of(work, account)
    if request is None or request.id != queued.facts["wish"] or account.mail != queued.recipient:
        return None
    host = account.organisation_in(language_of_mail(queued))
    facts = {"host": host, "username": account.username, "day": account.expires_on}
    if request.is_granted:
        text = _("{host} has extended your account {username}. Its last day is {day}.", **facts)
    elif request.kind == RequestType.EXTENSION:
        text = _("{host} will not extend your account {username}. Its last day is {day}.", **facts)
    else:
        text = _("{host} has declined to delete your account {username}.", **facts)
    remark = [_("Their message: {words}", words=request.answer)] if request.answer else []
    return to_person(account, _("The answer to your request"), text, *remark)


def _recovery(work: Work, queued: Queued) -> Message | None:
    """The recipient is at first the name that was typed. If no account fits, the row is deleted with it."""
    found = recovery.accounts_for(work, queued.recipient)
    if not found or recovery.is_rate_limited(work, found[0], queued):
        return None
    queued.person_id, queued.recipient = found[0].id, found[0].mail or ""
    paragraphs: list[Phrase | str] = [
        _("Someone, probably you, asked for the username or a new password that goes with this address."),
        *(paragraph for account in found for paragraph in _recovery_steps(work, account, language_of_mail(queued))),
        _("If you did not ask for this, do nothing: your password stays as it is."),
    ]
    return Message(_("Your username, and how to choose a new password"), paragraphs, found[0].organisation_help_mail)


def _recovery_steps(work: Work, account: Account, language: Language) -> list[Phrase | str]:
    host = account.organisation_in(language)
    name = _("Your username at {host} is {username}.", host=host, username=account.username)
    if account.directory_id is not None:
        advice = _(
            "You sign in with your usual password at {host}. To change or recover it, ask their help desk.", host=host
        )
        return [name, advice]
    if not account.activated_at:
        advice = _("It is not activated yet. Use your invitation or letter, or ask {host} for a new one.", host=host)
        return [name, advice]
    if end := recovery.admin_link_expiry(work, account):
        advice = _("An administrator has made a link for a new password. Use that, or ask again when it has expired.")
        return [name, advice, works_until(work, end)]
    link = recovery.unchecked_create_link(work, account)
    return [name, _("To choose a new password, open this link:"), link.url, works_until(work, link.expires_at)]


COMPOSERS: dict[Mail, Composer] = {Mail.REQUEST: _request, Mail.ANSWER: _answer, Mail.RECOVERY: _recovery}
