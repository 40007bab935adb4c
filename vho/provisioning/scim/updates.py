"""Applying a SCIM user's attributes to an account, or creating the account."""

from dataclasses import asdict
from datetime import date, timedelta

from vho.core.actors import Grant, Role
from vho.core.audit import Event
from vho.core.errors import InvalidInput
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.models.scim import ScimUser
from vho.people.accounts import account_audit, accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, LONGEST_NAME
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.provisioning import identity
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans import changes
from vho.provisioning.plans.diff import DROPPED
from vho.provisioning.scim import invitations, owners
from vho.provisioning.scim.attributes import UserAttributes, as_applied

BEFORE_THE_REMINDER = timedelta(days=7)


def save(work: Work, organisation: Organisation, user: ScimUser, new: UserAttributes, *, is_whole: bool) -> Account:
    """For a PATCH only the changed fields are applied, so that the record of earlier dropped values stays."""
    before = accounts.by_id(work, user.person_id) if user.person_id else None
    old = as_applied(user, work.db.get_one(Person, before.id)) if before and user.folded_name else None
    owner = owners.identity_of(new) if is_whole else owners.claim_of(work, user, new)
    is_renewed = not new.expires and needs_last_day(work, organisation, user, before, new)
    # Clients often report an end date after it has passed, and the verbs refuse a past one.
    has_left = before is not None and new.has_ended(work)
    fields = _fields(new)
    if old and not is_whole:
        fields = dict(fields.items() - _fields(old).items())
    if not (new.starts or user.has_start):
        fields.pop("starts", None)
    if not new.expires or has_left:
        fields.pop("expires", None)
    if is_renewed:
        latest = organisations.latest_end(organisation, work.today)
        default = organisations.default_end(organisation, min(new.first_day(work), latest))
        fields["expires"] = min(default, latest).isoformat()
    keeps_affiliations = new.affiliations == (old.affiliations if old else [])
    entry = Entry(
        place=1,
        username=_login(new),
        external_id=user.id,
        alias=_alias(work, organisation, before, new),
        fields=fields,
        affiliations=None if keeps_affiliations else new.affiliations or [DEFAULT_AFFILIATION],
        is_active=new.is_active,
    )
    account = apply(work, organisation.id, entry, is_leaving=has_left)
    if has_left and account.expires_on >= work.today:
        account = end(work, account)
    user.person_id, user.changed_at = account.id, work.now if new != old else user.changed_at
    user.owner, user.claim, user.groups_of_owner = asdict(owner), None, None
    user.is_staged = (before is None or user.is_staged) and identity.is_inactive(account, work.today)
    if old and old.external_id != new.external_id:
        account_audit.record(work, Event.PERSON_EDITED, account, fields=["external_id"])
    unchecked_set_keys(user, new)
    if old is None or not keeps_affiliations:
        user.affiliations = new.affiliations
    user.mail_type, user.mail_is_primary = new.mail_type or None, new.mail_is_primary
    user.has_name, user.has_active = new.has_name, new.is_active is not None
    user.has_start, user.has_end = bool(new.starts), bool(new.expires)
    if is_renewed or new.expires:
        user.kept_until = account.expires_on if is_renewed else None
    work.db.add(user)
    invitations.unchecked_send_if_due(work, user, before, account)
    return account


def unchecked_set_keys(user: ScimUser, new: UserAttributes) -> None:
    user.user_name, user.folded_name = new.user_name, new.user_name.casefold()
    user.external_id = new.external_id or None


def apply(work: Work, organisation_id: int, entry: Entry, *, is_leaving: bool = False) -> Account:
    """An invalid entry is refused, unless it revokes something. Then that is applied, and the errors are recorded."""
    source = Source(SourceType.SCIM, organisation_id)
    decided = changes.decide(work, source, entry)
    if decided.errors and decided.person:
        _require_no_operator(work, decided.person)
    if decided.errors and not (is_leaving or entry.is_active is False or decided.fields.keys() - {DROPPED}):
        if decided.person:
            roles.require_covers_roles_of(work, decided.person)
        raise InvalidInput(decided.errors)
    return changes.apply(work, source, decided)


def end(work: Work, account: Account) -> Account:
    _require_no_operator(work, account)
    source = Source(SourceType.SCIM, account.organisation_id)
    return changes.apply(work, source, changes.ending(work, source, account))


def _require_no_operator(work: Work, account: Account) -> None:
    """Any manager can create a token, and must not be able to lock out an operator with it."""
    if Grant(Role.OPERATOR) in roles.held_by(work, account):
        roles.require_covers_roles_of(work, account)


def horizon(work: Work, organisation: Organisation) -> date:
    """An end date up to this one is due for renewal."""
    half_term = (organisations.default_end(organisation, work.today) - work.today) // 2
    return work.today + min(timedelta(days=work.settings.accounts.reminder_days) + BEFORE_THE_REMINDER, half_term)


def needs_last_day(
    work: Work, organisation: Organisation, user: ScimUser, before: Account | None, new: UserAttributes
) -> bool:
    if before is None or user.folded_name is None or user.has_end:
        return True
    if before.expires_on != user.kept_until:
        return False
    is_postponed = new.first_day(work) > max(before.starts_on or work.today, work.today)
    return is_postponed or (before.expires_on <= horizon(work, organisation) and new.is_active is True)


def _fields(sent: UserAttributes) -> dict[str, str]:
    return {
        "given_name": sent.given_name if sent.has_name else (sent.display_name.strip() or _login(sent))[:LONGEST_NAME],
        "surname": sent.surname,
        "display_name": sent.display_name,
        "language": sent.language,
        "mail": sent.mail,
        "starts": sent.starts,
        "expires": sent.expires,
    }


def _alias(work: Work, organisation: Organisation, before: Account | None, sent: UserAttributes) -> str | None:
    """An administrator from before bare logins had aliases gets none, since the client may not change them."""
    if "@" in sent.user_name:
        return sent.user_name
    if before and not before.alias and roles.held_by(work, before):
        return None
    return f"{_login(sent)}@{organisation.scope}"


def _login(sent: UserAttributes) -> str:
    """Without the domain of login@domain or DOMAIN\\login."""
    return sent.user_name.partition("@")[0].rpartition("\\")[2] or sent.user_name
