"""The people whom an organisation's SCIM client has provisioned. It sees and changes no others."""

from dataclasses import dataclass, replace
from datetime import timedelta
from uuid import uuid4

from sqlalchemy import ColumnElement, delete, select

from vho.attributes.catalogue import with_implied
from vho.attributes.syntax import clean_text, read_date
from vho.intake import changes
from vho.intake.entries import Entry, Kind, Source
from vho.intake.scim import keeping
from vho.intake.scim_models import ScimGroup, ScimUser
from vho.people import accounts, groups, lifecycle, links, organisations, roles
from vho.people.accounts import Account
from vho.people.details import DEFAULT_AFFILIATION, LONGEST_NAME
from vho.people.faults import Faults
from vho.people.group_models import Group, Membership
from vho.people.models import Organisation, Person
from vho.people.names import name_key
from vho.phrases import _
from vho.refusals import FaultyInput, Refusal
from vho.work import Work


class Taken(Refusal):
    pass


@dataclass(frozen=True, kw_only=True)
class Stated:
    """A user as the client words it. What is empty, it has not said."""

    user_name: str
    external_id: str
    given_name: str
    surname: str
    display_name: str
    language: str
    mail: str
    mail_type: str
    mail_is_primary: bool | None
    is_active: bool | None
    expires: str
    affiliations: list[str]


def is_provisioned(organisation_id: int) -> ColumnElement[bool]:
    """For a statement that joins users with their people."""
    is_own = (ScimUser.organisation_id == organisation_id) & (Person.organisation_id == organisation_id)
    return is_own & ScimUser.folded_name.is_not(None)


def stated(user: ScimUser, person: Person) -> Stated:
    """What the client said, or the account's value where an administrator has changed that since."""
    is_as_said = not user.affiliations or set(with_implied(user.affiliations)) == set(person.affiliations)
    return Stated(
        user_name=user.user_name,
        external_id=user.external_id or "",
        given_name=(user.has_name and person.given_name) or "",
        surname=(user.has_name and person.surname) or "",
        display_name=person.display_name or "",
        language=person.language or "",
        mail=person.mail or "",
        mail_type=user.mail_type or "",
        mail_is_primary=user.mail_is_primary,
        is_active=not person.suspended_at if user.has_active else None,
        expires=person.expires_on.isoformat() if user.has_end else "",
        affiliations=user.affiliations if is_as_said else person.affiliations,
    )


def add(work: Work, organisation: Organisation, new: Stated) -> str:
    """Returns the id. Someone who was deleted and is still in their grace period comes back."""
    new = replace(_checked(work, organisation, new, None), is_active=new.is_active is not False)
    user = _deleted(work, organisation, new)
    user = user or ScimUser(id=str(uuid4()), organisation_id=organisation.id, created_at=work.now)
    _save(work, organisation, user, new, None)
    return user.id


def change(work: Work, organisation: Organisation, user: ScimUser, new: Stated) -> None:
    old = stated(user, work.db.get_one(Person, user.person_id))
    _save(work, organisation, user, _checked(work, organisation, new, user), old)


def remove(work: Work, user: ScimUser) -> None:
    source = Source(Kind.SCIM, user.organisation_id)
    account = _apply(work, source, Entry(place=1, external_id=user.id, alias=""))
    lifecycle.end(work, account)
    joined = select(Group).join(ScimGroup).join(Membership).where(Membership.person_id == account.id)
    for group in work.db.scalars(joined).all():
        groups.leave(work, group, account)
    user.folded_name = None


def _checked(work: Work, organisation: Organisation, new: Stated, user: ScimUser | None) -> Stated:
    faults = Faults()
    user_name = faults.cleaned("username", clean_text, new.user_name) or ""
    if not user_name:
        faults.add("username", _("Enter the name that the person has in your system."))
    external_id = faults.cleaned("external_id", clean_text, new.external_id) or ""
    mail_type = faults.cleaned("mail", clean_text, new.mail_type) or ""
    faults.refuse()
    is_same = {"userName": ScimUser.folded_name == user_name.casefold()}
    if external_id:
        is_same["externalId"] = ScimUser.external_id == external_id
    for attribute, condition in is_same.items():
        holder = work.execute(
            select(ScimUser.id).join(Person).where(is_provisioned(organisation.id), condition)
        ).scalar()
        if holder and not (user and user.id == holder):
            raise Taken(f"The user {holder} has this {attribute} already.")
    # Someone who was moved to another organisation may still hold the name.
    has_moved = select(Person.id).where(Person.id == ScimUser.person_id, Person.organisation_id != organisation.id)
    work.execute(
        delete(ScimUser).where(ScimUser.organisation_id == organisation.id, is_same["userName"], has_moved.exists())
    )
    affiliations = list(dict.fromkeys(filter(None, (text.strip().lower() for text in new.affiliations))))
    return replace(new, user_name=user_name, external_id=external_id, mail_type=mail_type, affiliations=affiliations)


def _deleted(work: Work, organisation: Organisation, new: Stated) -> ScimUser | None:
    """A login may be given to someone else, who must inherit no identity. So the person's name has to agree too.

    An externalId is proof by itself, unless it is only the login again, as in Entra ID's default mapping.
    """
    gone = select(ScimUser).join(Person).order_by(ScimUser.person_id.desc())
    found = gone.where(
        ScimUser.organisation_id == organisation.id,
        Person.organisation_id == organisation.id,
        ScimUser.folded_name.is_(None),
        ScimUser.external_id == (new.external_id or None),
        Person.expires_on >= work.today - timedelta(days=work.settings.accounts.grace_days),
    )
    login = new.user_name.casefold()
    is_proof = new.external_id.casefold() not in ("", login, login.partition("@")[0])
    for user in work.db.scalars(found).all():
        old = stated(user, work.db.get_one(Person, user.person_id))
        has_login = new.external_id or old.user_name.casefold() == login
        if is_proof or (has_login and name_key(old.given_name, old.surname) == name_key(new.given_name, new.surname)):
            return user
    return None


def _save(work: Work, organisation: Organisation, user: ScimUser, new: Stated, old: Stated | None) -> None:
    before = accounts.by_id(work, user.person_id) if user.person_id else None
    is_renewed = not new.expires and _needs_last_day(work, organisation, user, before, new)
    expires = organisations.default_end(organisation, work.today).isoformat() if is_renewed else new.expires
    # Word of a leaver often comes after their last day, which the verbs would refuse as an end date.
    has_left = before is not None and (Faults().cleaned("expires", read_date, expires) or work.today) < work.today
    has_name = bool(new.given_name.strip() or new.surname.strip())
    login = new.user_name.partition("@")[0] or new.user_name
    fields = {
        "given_name": new.given_name if has_name else (new.display_name.strip() or login)[:LONGEST_NAME],
        "surname": new.surname,
        "display_name": new.display_name,
        "language": new.language,
        "mail": new.mail,
    }
    keeps_affiliations = new.affiliations == (old.affiliations if old else [])
    entry = Entry(
        place=1,
        username=login,
        external_id=user.id,
        alias=new.user_name if "@" in new.user_name else "",
        fields=fields | ({"expires": expires} if expires and not has_left else {}),
        affiliations=None if keeps_affiliations else new.affiliations or [DEFAULT_AFFILIATION],
        is_active=new.is_active,
    )
    account = _apply(work, Source(Kind.SCIM, organisation.id), entry)
    if has_left and account.expires_on >= work.today:
        lifecycle.end(work, account)
        account = accounts.by_id(work, account.id)
    user.person_id, user.changed_at = account.id, work.now if new != old else user.changed_at
    user.user_name, user.folded_name = new.user_name, new.user_name.casefold()
    user.external_id, user.affiliations = new.external_id or None, new.affiliations
    user.mail_type, user.mail_is_primary = new.mail_type or None, new.mail_is_primary
    user.has_name, user.has_active, user.has_end = has_name, new.is_active is not None, bool(new.expires)
    if is_renewed or new.expires:
        user.kept_until = account.expires_on if is_renewed else None
    work.db.add(user)
    _invite(work, before, account)


def _needs_last_day(
    work: Work, organisation: Organisation, user: ScimUser, before: Account | None, new: Stated
) -> bool:
    if before is None or user.folded_name is None or user.has_end:
        return True
    is_due = before.expires_on == user.kept_until and before.expires_on <= keeping.horizon(work, organisation)
    return is_due and new.is_active is True


def _apply(work: Work, source: Source, entry: Entry) -> Account:
    decided = changes.decide(work, source, entry)
    if decided.faults:
        if decided.person:
            roles.require_equal(work, decided.person)
        raise FaultyInput(decided.faults)
    return changes.apply(work, source, decided)


def _invite(work: Work, before: Account | None, account: Account) -> None:
    """As soon as an invitation can go, and again to a corrected address."""
    if account.activated_at or links.why_not_mail(work, account):
        return
    if before is None or before.mail != account.mail or links.why_not_mail(work, before):
        links.send(work, account)
