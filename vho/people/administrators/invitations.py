"""Invitations to a role. The link is a bearer token: the role goes to whoever accepts it first."""

from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import delete, func, select

from vho.attributes.syntax import clean_mail, clean_text
from vho.core import audit, outbox
from vho.core.actors import Actor, Grant, Role
from vho.core.errors import FixedRefusal, NotAllowed, NotFound, ValidationErrors
from vho.core.i18n import Phrase, _, ngettext
from vho.core.outbox import Mail, Queued
from vho.core.secret import new_token
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.models.roles import Administrator, RoleInvitation
from vho.people.accounts.accounts import Account
from vho.people.activation import links
from vho.people.administrators import federated
from vho.people.roles import custody, queries, roles

MOST_OPEN = 50
"""For one organisation."""
SUMMARIES = {
    Role.MANAGER: _("A manager registers and looks after one organisation’s guests, and invites its administrators."),
    Role.HELPDESK: _("The help desk finds people, sees why a sign-in failed, and sends new links."),
    Role.OPERATOR: _("An operator can do everything, in every organisation."),
}
ONLY_LOCAL = _(
    "No other institution’s sign-in is set up here, so only someone who has an account of this service can accept. "
    "If they have none, register them first."
)


class UnknownInvitation(FixedRefusal, NotFound):
    reason = _("This invitation has been used or withdrawn, or has lapsed.")


@dataclass(frozen=True)
class ListedInvitation:
    number: int
    role: Role
    organisation: Organisation | None
    note: str | None
    mail: str | None
    language: str | None
    invited_by: str
    inviter_id: int | None
    expires_at: datetime

    @property
    def grant(self) -> Grant:
        return Grant(self.role, self.organisation.id if self.organisation else None)


@dataclass(frozen=True)
class Issued:
    url: str | None
    """None if it goes by mail."""
    expires_at: datetime


def invite(
    work: Work,
    role: Role,
    organisation: Organisation | None,
    *,
    note: str = "",
    mail: str = "",
    language: str | None = None,
) -> Issued:
    """With an address and a mail server, the link is mailed. Otherwise it is for the actor to hand over."""
    wanted, errors = roles.grantable(work, role, organisation), ValidationErrors()
    invitation = RoleInvitation(
        **vars(wanted),
        note=errors.cleaned("note", clean_text, note),
        mail=errors.cleaned("mail", clean_mail, mail),
        language=language,
        invited_by=work.actor.name,
        inviter_id=roles.administrator_id_of_actor(work),
        expires_at=work.now + work.settings.accounts.invitation_lifetime,
    )
    others = select(func.count()).where(RoleInvitation.organisation_id == wanted.organisation_id)
    if work.execute(others).scalar_one() >= MOST_OPEN:
        fix = ngettext(
            "There is {count} invitation already. Withdraw it first.",
            "There are {count} invitations already. Withdraw some first.",
            MOST_OPEN,
        )
        errors.add("role", fix)
    errors.refuse()
    work.db.add(invitation)
    _record(work, audit.Event.ROLE_INVITED, role, organisation)
    if invitation.mail and outbox.add(
        work, Mail.ROLE_INVITATION, to=invitation.mail, language=language, invitation=invitation.id
    ):
        return Issued(None, invitation.expires_at)
    invitation.note, invitation.mail = invitation.note or invitation.mail, None
    return unchecked_make_link(work, invitation.id)


def unchecked_make_link(work: Work, number: int) -> Issued:
    """For `invite`, and for the outbox, which makes the token only when it sends the mail."""
    invitation, token = work.db.get_one(RoleInvitation, number), new_token()
    invitation.token_hash = _hash(work, token)
    invitation.expires_at = work.now + work.settings.accounts.invitation_lifetime
    return Issued(f"{work.settings.base_url}/admin/join/{token}", invitation.expires_at)


def listed(work: Work, organisation: Organisation | None = None) -> list[ListedInvitation]:
    chosen = [RoleInvitation.organisation_id == organisation.id] if organisation else []
    return _matching(work, queries.managed(work, RoleInvitation.organisation_id), *chosen)


def mail_states(work: Work) -> dict[int, Phrase]:
    """By invitation, for those whose mail has not gone out."""
    unsent = select(Queued.facts, Queued.due_at).where(Queued.kind == Mail.ROLE_INVITATION, Queued.sent_at.is_(None))
    return {
        facts["invitation"]: _("The mail is waiting") if due_at else _("The mail was refused")
        for facts, due_at in work.execute(unsent)
    }


def find(work: Work, number: int) -> ListedInvitation:
    return _one(work, queries.managed(work, RoleInvitation.organisation_id), RoleInvitation.id == number)


def withdraw(work: Work, number: int) -> None:
    invitation = find(work, number)
    _consume(work, invitation)
    _record(work, audit.Event.ROLE_UNINVITED, invitation.role, invitation.organisation)


def send_again(work: Work, number: int) -> Issued:
    """Replaces the invitation. The actor becomes its sender, and so cannot accept it."""
    old = find(work, number)
    withdraw(work, number)
    return invite(work, old.role, old.organisation, note=old.note or "", mail=old.mail or "", language=old.language)


def find_by_token(work: Work, token: str) -> ListedInvitation:
    """Does not consume the token."""
    invitation = _one(work, RoleInvitation.token_hash == _hash(work, token))
    if not _working(work, [invitation]):
        raise UnknownInvitation()
    return invitation


def working(work: Work) -> set[int]:
    """The numbers of the listed invitations that can be accepted now."""
    return _working(work, listed(work))


def how_to_accept(work: Work) -> Phrase:
    if federated.is_possible(work):
        return _("Open this link, sign in with your own institution’s account, and accept:")
    return _(
        "You need an account of this service. If you have none, ask whoever invited you to register you first. "
        "Then open this link, sign in, and accept:"
    )


def why_not_accept(work: Work, invitation: ListedInvitation, who: Account | int) -> Phrase | None:
    """`who` is the actor: a local account, or a federated administrator's id."""
    if invitation.invited_by == work.actor.name:
        return _("You made this invitation yourself. Pass the link on to the person whom it is for.")
    if isinstance(who, Account):
        if who.directory_id is not None and invitation.grant.role is Role.OPERATOR:
            return roles.FROM_DIRECTORY
        return roles.TEST_ACCOUNT if who.is_test else None
    return federated.why_not_trust(work, work.db.get_one(Administrator, who).issuer or "")


def takes_new_password(work: Work, invitation: ListedInvitation, who: Account | int) -> bool:
    """Whether the role would await new credentials, and the invitation covers every role that the account holds."""
    if not isinstance(who, Account) or who.directory_id is not None:
        return False
    if custody.allows(work, work.db.get_one(Person, who.id), invitation.grant):
        return False
    return all(map(_as_custodian(work, invitation, who).covers, roles.held_by(work, who)))


def accept(work: Work, token: str, who: Account | int) -> links.IssuedLink | None:
    """Returns a link for a new password, if the role is inactive until that is set."""
    invitation = find_by_token(work, token)
    if obstacle := why_not_accept(work, invitation, who):
        raise NotAllowed(obstacle)
    _consume(work, invitation)
    number = roles.unchecked_enrol(work, who) if isinstance(who, Account) else who
    roles.unchecked_grant(work, number, invitation.grant, invited_by=invitation.invited_by)
    if not (isinstance(who, Account) and takes_new_password(work, invitation, who)):
        return None
    custodian = _as_custodian(work, invitation, who)
    return links.unchecked_create(work, who, links.Purpose.RESET, mailed_to=None, seen_by=custodian)


def _working(work: Work, invitations: list[ListedInvitation]) -> set[int]:
    """An invitation is valid only while its sender could still grant the role."""
    unexpired = [one for one in invitations if one.expires_at > work.now]
    senders = federated.grants_of_each(work, {one.inviter_id for one in unexpired if one.inviter_id})
    return {
        one.number
        for one in unexpired
        if not (one.organisation and one.organisation.closed_at)
        and (
            one.inviter_id is None
            or Actor(name=one.invited_by, grants=senders[one.inviter_id]).covers(
                Grant(Role.MANAGER, one.grant.organisation_id)
            )
        )
    }


def _as_custodian(work: Work, invitation: ListedInvitation, account: Account) -> custody.Custodian:
    return custody.Custodian(roles.in_force(work, account) | {invitation.grant})


def _matching(work: Work, *which: Any) -> list[ListedInvitation]:
    work.flush()
    rows = select(RoleInvitation, Organisation).outerjoin(Organisation).where(*which).order_by(RoleInvitation.id)
    return [
        ListedInvitation(r.id, Role(r.role), org, r.note, r.mail, r.language, r.invited_by, r.inviter_id, r.expires_at)
        for r, org in work.db.execute(rows)
    ]


def _one(work: Work, *which: Any) -> ListedInvitation:
    if not (found := _matching(work, *which)):
        raise UnknownInvitation()
    return found[0]


def _consume(work: Work, invitation: ListedInvitation) -> None:
    if not work.execute(delete(RoleInvitation).where(RoleInvitation.id == invitation.number)).rowcount:
        raise UnknownInvitation()


def _hash(work: Work, token: str) -> bytes:
    return work.secret.digest("role invitation", token)


def _record(work: Work, event: audit.Event, role: Role, organisation: Organisation | None) -> None:
    audit.record(work, event, organisation=organisation.slug if organisation else None, role=role)
