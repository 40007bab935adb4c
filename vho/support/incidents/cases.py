"""An incident's case file: the account, its organisation's contacts, and the services to warn."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import func, select

from vho.core.actors import Role
from vho.core.audit import AuditRow, Event
from vho.core.i18n import Texts
from vho.core.work import Work
from vho.federation import store
from vho.models.logout import QueuedLogout
from vho.models.people import Identifier, Organisation, Person
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account, Status, UnknownPerson
from vho.people.accounts.names import normal_username
from vho.people.roles import queries as role_queries
from vho.protocols.saml import own_entities
from vho.signon.release.history import ASSERTIONS


@dataclass(frozen=True)
class Use:
    service: str
    names: Texts
    security_contacts: tuple[str, ...]
    assertions: int
    """This and the two times go back as far as the audit rows do."""
    first_at: datetime | None
    last_at: datetime | None
    has_logged_out: bool | None
    """Whether the service confirmed the current hold's logout. None if it had no session."""


@dataclass(frozen=True)
class Case:
    username: str
    account: Account | None
    status: Status | None
    """Both are None once the account is erased."""
    organisation: Organisation | None
    managers: list[role_queries.RoleAssignment]
    uses: list[Use]

    @property
    def security_contacts(self) -> list[str]:
        return sorted({address for use in self.uses for address in use.security_contacts})


def unchecked_load(work: Work, typed: str) -> Case:
    """For the verbs in `tracing`, which require an operator and audit the look-up."""
    username = normal_username(typed)
    if (slug := organisation_slug(work, username)) is None:
        raise UnknownPerson(typed)
    row = work.execute(accounts.BY_USERNAME, {"username": username}).first()
    account = Account(*row) if row else None
    organisation = work.db.scalar(select(Organisation).where(Organisation.slug == slug))
    managers = role_queries.mail_recipients(work, Role.MANAGER, slug)
    others = [manager for manager in managers if manager.username != username]
    status = account.status(work.today) if account else None
    return Case(username, account, status, organisation, others, _uses(work, username, account))


def held(work: Work) -> list[Account]:
    """The oldest hold comes first."""
    work.actor.require_operator()
    rows = accounts.SELECT_ACCOUNTS.where(Person.held_at.is_not(None)).order_by(Person.held_at, Person.id)
    return [Account(*row) for row in work.execute(rows)]


def organisation_slug(work: Work, username: str) -> str | None:
    """None if the account never existed. An erased one is known from its audit rows."""
    living = select(Organisation.slug).join(Person).where(Person.username == username)
    last = select(AuditRow.organisation).where(AuditRow.username == username, AuditRow.organisation.is_not(None))
    return work.execute(living).scalar() or work.execute(last.order_by(AuditRow.id.desc()).limit(1)).scalar()


def _uses(work: Work, username: str, account: Account | None) -> list[Use]:
    """The latest comes first. A stored identifier shows a use that is older than the audit rows."""
    # The expression keeps SQLite from using the event index instead of the username index.
    assertions = select(AuditRow.service, func.count(), func.min(AuditRow.at), func.max(AuditRow.at)).where(
        AuditRow.username == username, (AuditRow.event + "").in_(ASSERTIONS)
    )
    rows = work.execute(assertions.group_by(AuditRow.service).order_by(func.max(AuditRow.at).desc(), AuditRow.service))
    times = {service: (count, first, last) for service, count, first, last in rows if service}
    if account:
        known_at = select(Identifier.service).where(Identifier.person_id == account.id, Identifier.service != "")
        for service in work.execute(known_at.order_by(Identifier.service)).scalars():
            times.setdefault(service, (0, None, None))
    logouts = _logouts(work, account)
    return [Use(service, *_described(work, service), *times[service], logouts.get(service)) for service in times]


def _logouts(work: Work, account: Account | None) -> dict[str, bool]:
    if account is None or account.held_at is None:
        return {}
    rows = select(AuditRow.service, AuditRow.details).where(
        AuditRow.username == account.username, AuditRow.event == Event.INCIDENT_LOGOUT, AuditRow.at >= account.held_at
    )
    # A service counts only if it has confirmed for every session, at whichever attempt.
    results = [(row.service, row.details.get("session"), row.details["confirmed"]) for row in work.execute(rows)]
    waiting = select(QueuedLogout.service, QueuedLogout.session_id).where(QueuedLogout.username == account.username)
    results += [(service, session, False) for service, session in work.execute(waiting)]
    confirmed = {(service, session) for service, session, is_confirmed in results if is_confirmed}
    doubtful = {service for service, session, _is_confirmed in results if (service, session) not in confirmed}
    return {service: service not in doubtful for service, _session, _is_confirmed in results}


def _described(work: Work, entity_id: str) -> tuple[Texts, tuple[str, ...]]:
    """A blocked service too, since it may be the one that needs the warning most."""
    if entity_id == own_entities.admin_entity_id(work.settings):
        return own_entities.admin_service(work).presentation.names, ()
    try:
        provider = store.find_service(work, entity_id).provider
    except store.UnknownService:
        return {}, ()
    return provider.presentation.names, provider.security_contacts
