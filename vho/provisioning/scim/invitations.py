"""Automatic invitations for people provisioned over SCIM."""

from datetime import date, timedelta

from sqlalchemy import ColumnElement, select

from vho.core import batching
from vho.core.actors import JOB
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Person
from vho.models.scim import ScimUser
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import links


def unchecked_send_if_due(work: Work, user: ScimUser, before: Account | None, account: Account) -> None:
    """Invites as soon as that is possible, and again when the address is corrected."""
    if account.activated_at:
        user.awaits_invitation = False
    elif account.starts_on and account.starts_on > _horizon(work):
        user.awaits_invitation = True
    elif not links.why_not_mail(work, account):
        if user.awaits_invitation or before is None or before.mail != account.mail or links.why_not_mail(work, before):
            links.send(work, account)
        user.awaits_invitation = False


def run(runtime: Runtime) -> None:
    """Sends the invitations that were deferred until shortly before the start date."""
    with runtime.reading(JOB) as work:
        due = work.execute(select(Person.id).join(ScimUser).where(_is_due(work))).scalars().all()
    for batch in batching.of(runtime, sorted(due)):
        with runtime.writing(JOB) as work:
            accounts.lock_all(work, batch)
            for user in work.db.scalars(select(ScimUser).join(Person).where(Person.id.in_(batch), _is_due(work))).all():
                account = accounts.by_id(work, user.person_id)
                unchecked_send_if_due(work, user, account, account)


def _is_due(work: Work) -> ColumnElement[bool]:
    is_near = Person.starts_on.is_(None) | (Person.starts_on <= _horizon(work))
    is_provisioned = ScimUser.folded_name.is_not(None) & (ScimUser.organisation_id == Person.organisation_id)
    return ScimUser.awaits_invitation & is_provisioned & is_near


def _horizon(work: Work) -> date:
    """The latest start date for which to invite today: half of a link's lifetime ahead."""
    return work.today + timedelta(days=work.settings.accounts.invitation_lifetime.days // 2)
