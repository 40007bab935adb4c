"""A person's audit rows, in words."""

from dataclasses import dataclass
from datetime import datetime

from admin.web import person_form
from vho import audit
from vho.actors import COMMAND, JOB, NOBODY, Role
from vho.audit import AuditRow, Event
from vho.people.accounts import Account, Status
from vho.people.authentication import DIRECTORY_FAILURES
from vho.people.factors import proofs
from vho.people.factors.kinds import Kind
from vho.people.links import Purpose
from vho.phrases import Phrase, _
from vho.signon import services
from vho.signon.access import Barrier
from vho.web import current
from vho.work import Work

ROWS_SHOWN = 15

WORDS: dict[str, Phrase] = {
    Event.PERSON_REGISTERED: _("Registered"),
    Event.PERSON_EDITED: _("Details changed"),
    Event.PERSON_EXTENDED: _("Last day changed"),
    Event.PERSON_SUSPENDED: _("Account suspended"),
    Event.PERSON_RESUMED: _("Suspension lifted"),
    Event.PERSON_ACTIVATED: _("Account activated"),
    Event.LINK_ISSUED: _("Link made"),
    Event.PASSWORD_SET: _("New password set"),
    Event.TERMS_ACCEPTED: _("Accepted the terms of use"),
    Event.ROLE_GRANTED: _("Role given"),
    Event.ROLE_REVOKED: _("Role taken away"),
    Event.SIGNED_IN: _("Signed in with the password"),
    Event.SIGN_IN_FAILED: _("A sign-in failed"),
    Event.SIGNED_OUT: _("Signed out"),
    Event.CONSENT_GIVEN: _("Agreed to share details"),
    Event.SIGN_ON: _("Opened a service"),
    Event.SIGN_ON_REFUSED: _("Did not get through to a service"),
    Event.QUERY_ANSWERED: _("A service fetched their details"),
    Event.QUERY_REFUSED: _("A service asked for their details in vain"),
    Event.FACTOR_ADDED: _("Second factor added"),
    Event.FACTOR_REMOVED: _("Second factor removed"),
    Event.FACTOR_CLEARED: _("Second factors cleared by an administrator"),
    Event.FACTOR_PROVED: _("Gave a second factor"),
    Event.PROOFING_RECORDED: _("Identity check recorded"),
    Event.PROOFING_WITHDRAWN: _("Identity check withdrawn"),
    Event.PERSON_ENDED: _("Account ended early"),
    Event.PERSON_MOVED: _("Moved to another organisation"),
    Event.PERSON_MARKED: _("Test account settings changed"),
    Event.PERSON_ASKED: _("Sent a request"),
    Event.PERSON_ANSWERED: _("A request was closed"),
    Event.PERSON_REMINDED: _("Reminded of the last day"),
    Event.PERSON_DOWNLOADED: _("Downloaded their data"),
    Event.ADDRESS_VERIFIED: _("E-mail address confirmed"),
    Event.LINK_SENT: _("Link sent by e-mail"),
    Event.LINK_WITHDRAWN: _("Invitation withdrawn"),
    Event.LETTER_ISSUED: _("Activation letter made"),
    Event.COHORT_JOINED: _("Joined a cohort"),
    Event.COHORT_LEFT: _("Left a cohort"),
    Event.GROUP_JOINED: _("Joined a group"),
    Event.GROUP_LEFT: _("Left a group"),
    Event.ROLE_CONFIRMED: _("Role confirmed"),
    Event.ROLE_LAPSED: _("Role lapsed"),
    Event.CONSENT_WITHDRAWN: _("Withdrew consent"),
    Event.THROTTLE_LIFTED: _("Waiting time lifted"),
    Event.ADMIN_SIGNED_IN: _("Signed in to the admin pages"),
    Event.ADMIN_SIGNED_OUT: _("Signed out of the admin pages"),
}
PARTICULARS: dict[str, Phrase] = {
    "wrong_password": _("Wrong password"),
    Purpose.ACTIVATE: _("For activation"),
    Purpose.VERIFY: _("For confirming an address"),
    Purpose.RESET: _("For a new password"),
    **{status: status.label for status in Status},
    **DIRECTORY_FAILURES,
    **proofs.FAILURES,
    **{kind: kind.label for kind in Kind},
    **{role: role.label for role in Role},
    **{barrier: barrier.heading for barrier in Barrier},
}
ACTORS = {COMMAND.name: _("The operator, by command"), JOB.name: _("A scheduled job")}


@dataclass(frozen=True)
class Entry:
    at: datetime
    what: Phrase | str
    particulars: list[Phrase | str]
    by: Phrase | str | None


def of(work: Work, account: Account) -> list[Entry]:
    rows = audit.history(
        work,
        account.username,
        organisation_id=account.organisation_id,
        slug=account.organisation_slug,
        limit=ROWS_SHOWN,
    )
    names = {service: _service_name(work, service) for service in {row.service for row in rows if row.service}}
    return [
        Entry(row.at, WORDS.get(row.event, row.event), _particulars(row, names), actor_in_words(row.actor))
        for row in rows
    ]


def actor_in_words(name: str) -> Phrase | str | None:
    return None if name == NOBODY.name else ACTORS.get(name, name)


def _particulars(row: AuditRow, service_names: dict[str, str]) -> list[Phrase | str]:
    coded = [row.details[key] for key in ("cause", "purpose", "role", "kind") if key in row.details]
    fields = row.details.get("fields", ()) if row.event == Event.PERSON_EDITED else ()
    return [
        *(PARTICULARS.get(code, code) for code in coded),
        *([row.details["checked"]] if row.event == Event.FACTOR_CLEARED else []),
        *(person_form.LABELS.get(name, name) for name in fields),
        *([service_names[row.service]] if row.service else []),
    ]


def _service_name(work: Work, entity_id: str) -> str:
    provider = services.described(work, entity_id)
    return (provider and services.in_language(provider.presentation.names, current.language())) or entity_id
