"""Which audit events the journal records for replay after a restore. A test fails for an event in neither list."""

from collections.abc import Iterator
from typing import Any

from vho.core.audit import Event
from vho.operations.backup.journal.federation_records import (
    ATTRIBUTE,
    BLOCK,
    IDENTIFIERS,
    KEYS,
    LEGACY,
    RULES,
    SERVICE,
    SOURCE,
    SOURCE_ORDER,
)
from vho.operations.backup.journal.organisation_records import (
    COHORTS,
    DIRECTORIES,
    DIRECTORY_GROUPS,
    DIRECTORY_KEYS,
    GROUPS,
    IMPORTS,
    ORGANISATIONS,
    REQUIREMENTS,
    ROLES,
    TOKENS,
)
from vho.operations.backup.journal.person_records import ACCOUNT, ADDRESS, FACTORS, PASSWORD, USERNAME
from vho.operations.backup.journal.record_types import RecordType

RECORD_TYPES = {
    record_type.name: record_type
    for record_type in (
        # Memberships depend on REQUIREMENTS. Some later record types also change people, as removing a directory does.
        *(REQUIREMENTS, ROLES, USERNAME, ACCOUNT, PASSWORD, ADDRESS, FACTORS, IDENTIFIERS),
        *(ORGANISATIONS, TOKENS, GROUPS, COHORTS, DIRECTORIES, BLOCK, SERVICE, ATTRIBUTE, RULES),
        *(DIRECTORY_GROUPS, DIRECTORY_KEYS, SOURCE, SOURCE_ORDER, KEYS, LEGACY, IMPORTS),
    )
}
"""In replay order."""

# The journal holds only the latest state, so it also records grants that can undo a revocation.
_RECORDED: dict[tuple[RecordType, ...], tuple[Event, ...]] = {
    (USERNAME,): (Event.PERSON_REGISTERED,),
    (ACCOUNT,): (
        *(Event.PERSON_EXTENDED, Event.PERSON_ENDED, Event.PERSON_SUSPENDED, Event.PERSON_RESUMED),
        *(Event.PERSON_MARKED, Event.PERSON_DEPROVISIONED, Event.PERSON_RELINKED),
        *(Event.INCIDENT_HELD, Event.INCIDENT_RELEASED, Event.PROOFING_RECORDED, Event.PROOFING_WITHDRAWN),
        *(Event.GROUP_JOINED, Event.GROUP_LEFT, Event.COHORT_JOINED, Event.COHORT_LEFT),
        *(Event.CONSENT_GIVEN, Event.CONSENT_WITHDRAWN),
    ),
    (ACCOUNT, ADDRESS): (Event.PERSON_EDITED, Event.PERSON_MOVED),
    (ADDRESS,): (Event.ADDRESS_VERIFIED,),
    # Who set a password decides whether its owner's roles count.
    (PASSWORD, ROLES): (Event.PASSWORD_SET, Event.PERSON_ACTIVATED),
    (FACTORS,): (Event.FACTOR_ADDED, Event.FACTOR_REMOVED, Event.FACTOR_CLEARED, Event.FACTOR_PROVED),
    (ACCOUNT, PASSWORD, ADDRESS, FACTORS, ROLES, IDENTIFIERS): (Event.PERSON_ERASED,),
    (ROLES,): (Event.ROLE_GRANTED, Event.ROLE_REVOKED, Event.ROLE_LAPSED, Event.ROLE_MAPPED, Event.ROLE_UNMAPPED),
    (TOKENS,): (Event.TOKEN_REVOKED,),
    (ORGANISATIONS,): (Event.ORGANISATION_CHANGED, Event.ORGANISATION_SUSPENDED, Event.ORGANISATION_RESUMED),
    (ORGANISATIONS, ROLES): (Event.ORGANISATION_CLOSED,),
    (GROUPS, DIRECTORY_GROUPS): (Event.GROUP_CHANGED, Event.GROUP_REMOVED),
    (COHORTS,): (Event.COHORT_CHANGED, Event.COHORT_REMOVED),
    (REQUIREMENTS,): (Event.FACTOR_REQUIRED, Event.FACTOR_WAIVED),
    (DIRECTORIES, DIRECTORY_GROUPS, DIRECTORY_KEYS): (Event.DIRECTORY_CHANGED, Event.DIRECTORY_REMOVED),
    (BLOCK,): (Event.SERVICE_BLOCKED, Event.SERVICE_UNBLOCKED),
    (SERVICE,): (Event.SERVICE_ADDED, Event.SERVICE_CHANGED, Event.SERVICE_REMOVED),
    (RULES,): (Event.RULE_ADDED, Event.RULE_REMOVED),
    (ATTRIBUTE, RULES): (Event.ATTRIBUTE_REMOVED,),
    (SOURCE, SOURCE_ORDER): (Event.SOURCE_ADDED, Event.SOURCE_CHANGED, Event.SOURCE_REMOVED),
    (KEYS,): (Event.KEY_ADDED, Event.KEY_PROMOTED, Event.KEY_RETIRED),
    (LEGACY,): (Event.IDENTIFIERS_IMPORTED, Event.FORMULA_ADDED, Event.FORMULA_REMOVED),
    (IMPORTS,): (Event.IMPORT_WITHDRAWN,),
}
RECORDED: dict[str, tuple[RecordType, ...]] = {
    event: record_types for record_types, events in _RECORDED.items() for event in events
}

HARMLESS = frozenset(
    {
        # They only grant, so losing them in a restore reopens no access.
        *(Event.ORGANISATION_ADDED, Event.GROUP_ADDED, Event.COHORT_ADDED, Event.DIRECTORY_ADDED, Event.TOKEN_ADDED),
        *(Event.ATTRIBUTE_DEFINED, Event.ROLE_CONFIRMED, Event.TERMS_ACCEPTED, Event.THROTTLE_LIFTED),
        # Whatever they do to a person has an audit row of its own.
        *(Event.COHORT_RENEWED, Event.IMPORT_CONFIRMED, Event.DIRECTORY_SYNC_ACCEPTED),
        *(Event.PERSON_ASKED, Event.PERSON_ANSWERED),
        # No session, link or waiting mail outlives a restore.
        *(Event.SIGNED_IN, Event.SIGNED_OUT, Event.ADMIN_SIGNED_IN, Event.ADMIN_SIGNED_OUT),
        *(Event.INCIDENT_LOGOUT, Event.SERVICE_LOGOUT, Event.MAIL_GIVEN_UP),
        *(Event.LINK_ISSUED, Event.LINK_SENT, Event.LINK_WITHDRAWN, Event.LETTER_ISSUED),
        *(Event.ROLE_INVITED, Event.ROLE_UNINVITED),
        # They change nobody's access. A source's new signer was among its pins.
        *(Event.SIGN_ON, Event.SIGN_ON_REFUSED, Event.SIGN_IN_FAILED, Event.QUERY_ANSWERED, Event.QUERY_REFUSED),
        *(Event.PERSON_REMINDED, Event.PERSON_DOWNLOADED, Event.PEOPLE_EXPORTED, Event.AUDIT_EXPORTED),
        *(Event.ORGANISATION_ARCHIVED, Event.INCIDENT_LOOKED_UP, Event.DOCUMENT_PUBLISHED),
        *(Event.SOURCE_SIGNER_CHANGED, Event.BACKUP_MADE, Event.JOBS_RESUMED, Event.FACTOR_RENAMED),
        # Their effects are in the journal already.
        *(Event.BACKUP_RESTORED, Event.WITHDRAWAL_REPEATED, Event.USERNAMES_RESERVED),
    }
)


def subjects(audit_row: Any) -> Iterator[tuple[RecordType, str]]:
    for record_type in RECORDED.get(audit_row.event, ()):
        subject = audit_row.username if record_type.is_per_person else record_type.subject(audit_row)
        if subject is not None and record_type.concerns(audit_row):
            yield record_type, subject
