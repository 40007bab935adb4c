"""Suspending, resuming and closing a whole organisation."""

from datetime import timedelta
from itertools import islice

from sqlalchemy import ColumnElement, func, select, update

from vho.core import audit, batching
from vho.core.actors import Actor, Grant, Role
from vho.core.errors import Refusal
from vho.core.i18n import Phrase, _, ngettext
from vho.core.runtime import Runtime
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.models.roles import RoleGrant
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import lifecycle
from vho.people.organisations import organisations
from vho.people.roles import roles

SIGNED_OUT_AT_ONCE = 1000
BATCHES_IN_A_REQUEST = 8
FINAL = _("This organisation is closed, which is final.")


def suspend(work: Work, organisation: Organisation) -> None:
    """Status is derived, so every session stops at its next request."""
    work.actor.require_operator()
    organisation = organisations.lock(work, organisation)
    if organisation.closed_at:
        raise Refusal(FINAL)
    if obstacle := _why_not_suspend(work, organisation):
        raise Refusal(obstacle)
    if not organisation.suspended_at:
        roles.require_operator_outside(work, organisation)
        _stop(work, organisation)
        audit.record(work, audit.Event.ORGANISATION_SUSPENDED, organisation=organisation.slug)


def resume(runtime: Runtime, actor: Actor, slug: str) -> None:
    """First revokes all old sessions, while nobody can start a new one, and then lifts the suspension."""
    actor.require_operator()
    since, after = None, 0
    for _round in batching.rounds(runtime):
        with runtime.writing(actor) as work:
            organisation = organisations.lock(work, organisations.find(work, slug))
            if organisation.closed_at:
                raise Refusal(FINAL)
            if not organisation.suspended_at:
                return
            if organisation.suspended_at != since:
                since, after = organisation.suspended_at, 0
            members = select(Person.id).where(Person.organisation_id == organisation.id, Person.id > after)
            batch = work.execute(members.order_by(Person.id).limit(SIGNED_OUT_AT_ONCE)).scalars().all()
            work.execute(update(Person).where(Person.id.in_(batch)).values(session_epoch=Person.session_epoch + 1))
            if len(batch) < SIGNED_OUT_AT_ONCE:
                organisation.suspended_at = None
                audit.record(work, audit.Event.ORGANISATION_RESUMED, organisation=organisation.slug)
                return
            after = batch[-1]


def close(runtime: Runtime, actor: Actor, slug: str, *, most_batches: int | None = None) -> None:
    """A job ends any accounts that are left after `most_batches`."""
    actor.require_operator()
    with runtime.writing(actor) as work:
        begin_closing(work, organisations.find(work, slug))
    finish(runtime, actor, most_batches=most_batches)


def begin_closing(work: Work, organisation: Organisation) -> None:
    """Irreversible. Sign-ins stop and roles end at once; `finish` ends the accounts."""
    work.actor.require_operator()
    organisation = organisations.lock(work, organisation)
    if not organisation.closed_at:
        if obstacle := _why_not_close(work, organisation):
            raise Refusal(obstacle)
        _stop(work, organisation)
        organisation.closed_at = work.now
        audit.record(work, audit.Event.ORGANISATION_CLOSED, organisation=organisation.slug)
        roles.end_all_in(work, organisation)


def fate_of_people(work: Work, organisation: Organisation) -> list[Phrase]:
    """What closing means for its people: when they are erased, and who cannot be moved out before."""
    work.actor.require_operator()
    elsewhere = RoleGrant.organisation_id.is_distinct_from(organisation.id)
    is_kept = Person.held_at.is_not(None) | roles.HOLDS_A_ROLE.where(elsewhere)
    counts = select(func.count(), func.count(Person.directory_id), func.count().filter(is_kept)).select_from(Person)
    people, in_directory, kept = work.execute(counts.where(Person.organisation_id == organisation.id)).one()
    closed_on = (organisation.closed_at or work.now).astimezone(work.settings.zone).date()
    erasure = _(
        "People’s details are erased on {day}, or sooner if their account had ended or was never activated.",
        day=closed_on + timedelta(days=work.settings.accounts.grace_days),
    )
    moving = ngettext(
        "Until then {count} person can be moved to another organisation, and extended there.",
        "Until then {count} people can be moved to another organisation, and extended there.",
        people - in_directory,
    )
    staying = ngettext(
        "{count} person signs in through a directory, and cannot be moved. "
        "If you remove the directory they can, and then need a link for a password here.",
        "{count} people sign in through a directory, and cannot be moved. "
        "If you remove the directory they can, and then need a link for a password here.",
        in_directory,
    )
    keeping = ngettext(
        "{count} account is not erased, since it is held for an incident or has a role in another organisation.",
        "{count} accounts are not erased, since they are held for an incident or have a role in another organisation.",
        kept,
    )
    told = ((erasure, people), (moving, people - in_directory), (staying, in_directory), (keeping, kept))
    return [phrase for phrase, count in told if count]


def finish(runtime: Runtime, actor: Actor, *, most_batches: int | None = None) -> None:
    """Ends every unexpired account in a closed organisation."""
    for _round in islice(batching.rounds(runtime), most_batches):
        with runtime.writing(actor) as work:
            left = accounts.SELECT_ACCOUNTS.where(_is_left(work)).order_by(Person.id)
            batch = accounts.fetch(work, left.limit(batching.SIZE))
            for account in batch:
                lifecycle.end(work, account)
        if len(batch) < batching.SIZE:
            return


def left_to_end(work: Work, organisation: Organisation) -> int:
    left = select(func.count(Person.id)).join(Organisation).where(Organisation.id == organisation.id, _is_left(work))
    return int(work.execute(left).scalar_one())


def _why_not_suspend(work: Work, organisation: Organisation) -> Phrase | None:
    if any(account.principal_name == work.actor.name for account in _role_holders(work, organisation)):
        return _("Your own account is in this organisation, so you would lock yourself out. Move it to another first.")
    return None


def _why_not_close(work: Work, organisation: Organisation) -> Phrase | None:
    for account in _role_holders(work, organisation):
        if Grant(Role.OPERATOR) in roles.held_by(work, account):
            return _(
                "The operator {username} has an account in this organisation. Move it to another first.",
                username=account.username,
            )
    return None


def _is_left(work: Work) -> ColumnElement[bool]:
    return Organisation.closed_at.is_not(None) & (Person.expires_on >= work.today)


def _stop(work: Work, organisation: Organisation) -> None:
    organisation.suspended_at = organisation.suspended_at or work.now
    for account in _role_holders(work, organisation):
        roles.unchecked_void_links_seen_by(work, account.principal_name)


def _role_holders(work: Work, organisation: Organisation) -> list[Account]:
    holders = accounts.SELECT_ACCOUNTS.where(Person.organisation_id == organisation.id, roles.HOLDS_A_ROLE)
    return accounts.fetch(work, holders)
