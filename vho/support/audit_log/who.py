"""Which audit rows are about, or were caused by, someone given by username, address or name.

An address is always matched whole: what precedes its @ may be another person's username.
"""

from sqlalchemy import ColumnElement, false, func, or_, select

from vho.core.actors import Right
from vho.core.audit import AuditRow
from vho.core.work import Work
from vho.models.people import Organisation, Person, SearchWord
from vho.people.accounts.names import name_words, normal_username
from vho.people.organisations import organisations
from vho.support.audit_log import administrators

MOST_WORDS = 8

_HOLDER_SINCE = select(Person.registered_at).where(Person.username == AuditRow.username).correlate(AuditRow)
IS_OF_PRESENT_HOLDER = _HOLDER_SINCE.where(Person.registered_at <= AuditRow.at).exists()
"""A username that was never activated can be issued again, and its older rows are then someone else's."""


def about(work: Work, typed: str, slugs: list[str] | None) -> ColumnElement[bool]:
    """A username that the reader's rows know goes before a name."""
    by_username = AuditRow.username == normal_username(typed)
    if _has_rows(work, by_username, slugs):
        return by_username
    ways = _by_address(work, typed.lower()) if "@" in typed else _by_name(work, typed)
    if federated := administrators.federated_called(work, typed):
        ways.append(administrators.is_about(federated))
    return or_(false(), *ways)


def done_by(work: Work, typed: str, slugs: list[str] | None) -> ColumnElement[bool]:
    """An administrator's username that the reader's rows know goes before a name."""
    if username := normal_username(typed):
        by_username = AuditRow.actor.in_([f"{username}@{scope}" for scope in _possible_scopes(work, username)])
        if _has_rows(work, by_username, slugs):
            return by_username
    federated = administrators.federated_called(work, typed)
    actors = AuditRow.actor.in_({typed, typed.lower(), *federated, *administrators.local_called(work, typed)})
    # Whoever signs in is not the actor of that row yet.
    return actors | administrators.is_about(federated, administrators.SESSION_EVENTS) if federated else actors


def is_recorded(work: Work, typed: str, slugs: list[str] | None) -> bool:
    """Whether the rows of these organisations hold it already, as a username, a principal name or an actor."""
    username, at_sign, domain = typed.lower().partition("@")
    is_ours = not at_sign or domain in organisations.scopes(work)
    by_username = AuditRow.username == normal_username(username)
    return (is_ours and _has_rows(work, by_username, slugs)) or _has_rows(work, AuditRow.actor == typed, slugs)


def _has_rows(work: Work, condition: ColumnElement[bool], slugs: list[str] | None) -> bool:
    # The expression keeps SQLite from using the organisation's index instead.
    readable = [] if slugs is None else [(AuditRow.organisation + "").in_(slugs)]
    return work.execute(select(AuditRow.id).where(condition, *readable).limit(1)).first() is not None


def _possible_scopes(work: Work, username: str) -> list[str]:
    """An erased person's is no longer stored."""
    own = work.execute(select(Person.scope).where(Person.username == username)).scalar()
    return [own] if own else organisations.scopes(work)


def _by_address(work: Work, address: str) -> list[ColumnElement[bool]]:
    """By e-mail address, sign-in alias or principal name. The last also finds someone who has moved or been erased."""
    username, _at, domain = address.partition("@")
    is_theirs = ((func.lower(Person.mail) == address) | (Person.alias == address)) & _is_visible(work)
    is_named = (Person.username == username) & (Person.scope == domain)
    in_that_scope = AuditRow.organisation.in_(select(Organisation.slug).where(Organisation.scope == domain))
    erased = (AuditRow.username == username) & ~IS_OF_PRESENT_HOLDER & in_that_scope.is_(True)
    return [_of_people(is_theirs | is_named), erased]


def _by_name(work: Work, name: str) -> list[ColumnElement[bool]]:
    words = name_words(name)[:MOST_WORDS]
    has_words = [Person.id.in_(select(SearchWord.person_id).where(SearchWord.word == word)) for word in words]
    return [_of_people(_is_visible(work), *has_words)] if words else []


def _of_people(*which: ColumnElement[bool]) -> ColumnElement[bool]:
    return AuditRow.username.in_(select(Person.username).where(*which)) & IS_OF_PRESENT_HOLDER


def _is_visible(work: Work) -> ColumnElement[bool]:
    """Otherwise a manager could try out the present name and address of someone who has moved away."""
    return (Person.organisation_id + 0).in_([org.id for org in organisations.open_to(work, Right.SEE_PEOPLE)])
