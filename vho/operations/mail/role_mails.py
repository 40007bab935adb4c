"""The wording of mail to administrators: role invitations, expiry warnings, and organisations without a manager."""

from vho.core.actors import Role
from vho.core.i18n import Language, Phrase, _
from vho.core.outbox import Mail, Queued
from vho.core.work import Work
from vho.operations.mail.messages import Composer, Message, language_of_mail
from vho.people.administrators import invitations
from vho.people.administrators.invitations import UnknownInvitation
from vho.people.organisations import organisations
from vho.people.roles import queries
from vho.people.roles.queries import RoleAssignment
from vho.people.roles.roles import UnknownRole


def _invitation(work: Work, queued: Queued) -> Message | None:
    try:
        invitation = invitations.find(work, queued.facts["invitation"])
    except UnknownInvitation:
        return None
    link, organisation = invitations.unchecked_make_link(work, invitation.number), invitation.organisation
    role = _role(work, invitation.role, organisation.slug if organisation else None, language_of_mail(queued))
    paragraphs: list[Phrase | str] = [
        _("You are invited to help administer guest accounts, in this role: {role}", role=role),
        invitations.SUMMARIES[invitation.role],
        invitations.how_to_accept(work),
        link.url or "",
        _(
            "It works once, until {day}. Do not pass it on: the role goes to whoever accepts it.",
            day=link.expires_at.astimezone(work.settings.zone).date(),
        ),
    ]
    return Message(_("Invitation: {role}", role=role), paragraphs, organisation.help_mail if organisation else None)


def _warning(work: Work, queued: Queued) -> Message | None:
    try:
        holding = queries.find(work, queued.facts["role"])
    except UnknownRole:
        return None
    if "account_ends" in queued.facts:
        return _account_end(holding) if str(holding.account_ends) == queued.facts["account_ends"] else None
    if holding.last_day.isoformat() != queued.facts["lapses"]:
        return None
    role, day = _role(work, holding.role, holding.org, language_of_mail(queued)), holding.last_day
    page = f"{work.settings.base_url}/admin/administrators/{holding.number}"
    if queued.facts["is_own"]:
        paragraphs: list[Phrase | str] = [
            _("Dear {name},", name=holding.name),
            _("Roles are confirmed once a year. The last day of yours is {day}: {role}", day=day, role=role),
            _("We have asked those who can confirm it. If you still need it, remind them of this page:"),
            page,
        ]
        return Message(_("Your role lapses after {day}", day=day), paragraphs)
    paragraphs = [
        _("Roles are confirmed once a year. This one lapses after {day}:", day=day),
        f"{holding.name} ({holding.administrator})\n{role}",
        _("If it is no longer needed, do nothing. To confirm it for another year, sign in here:"),
        page,
    ]
    return Message(_("Does {name} still need their role?", name=holding.name), paragraphs)


def _account_end(holding: RoleAssignment) -> Message:
    paragraphs = [
        _("Dear {name},", name=holding.name),
        _(
            "The last day of your account {username} is {day}. After that you cannot use the admin pages either.",
            username=holding.username,
            day=holding.account_ends,
        ),
        _("Have the account extended by then, or invite someone to take over your work."),
    ]
    return Message(_("Your administrator’s account ends on {day}", day=holding.account_ends), paragraphs)


def _no_manager(work: Work, queued: Queued) -> Message | None:
    if not (orgs := queries.without_manager(work)):
        return None
    paragraphs: list[Phrase | str] = [
        _("No manager can sign in for these organisations, so nobody there looks after their guests:"),
        "\n".join(f"- {org.name_in(language_of_mail(queued))} ({org.slug})" for org in orgs),
        _("Invite a manager for each, or close those that are no longer needed:"),
        f"{work.settings.base_url}/admin/administrators",
    ]
    return Message(_("Organisations without a manager"), paragraphs)


def _role(work: Work, role: Role, slug: str | None, language: Language) -> str:
    orgs = [organisations.find(work, slug).name_in(language)] if slug else []
    return ", ".join([role.label.into(language), *orgs])


COMPOSERS: dict[Mail, Composer] = {
    Mail.ROLE_INVITATION: _invitation,
    Mail.ROLE_WARNING: _warning,
    Mail.NO_MANAGER: _no_manager,
}
