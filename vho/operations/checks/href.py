"""Checks of the eduID.hu (HREF) rules that configuration or data can break. The product enforces the others."""

from datetime import timedelta
from urllib.parse import urlsplit

from sqlalchemy import func, make_url, select

from vho.core.actors import COMMAND
from vho.core.audit import AuditRow
from vho.core.runtime import Runtime
from vho.core.settings import Settings
from vho.core.settings.value_types import is_loopback
from vho.core.work import Work
from vho.models.people import Organisation, Person
from vho.operations.checks.findings import Findings, critical, warning
from vho.operations.jobs import expiry
from vho.people.organisations import documents, organisations
from vho.protocols.saml.registration import metadata_gaps

LATE_REMOVAL = timedelta(days=7)
MOST_NAMED = 10


def rules(runtime: Runtime) -> Findings:
    yield from _settings(runtime.settings)
    with runtime.reading(COMMAND) as work:
        yield from _documents(work)
        yield from _organisations(work)
        yield from _people(work)


def _settings(settings: Settings) -> Findings:
    for gap in metadata_gaps.find(settings):
        if gap.is_required:
            clause = "HREF 3.4" if gap.setting == "base_url" else "HREF 2.1, 2.2"
            yield warning(f"Our metadata lacks this ({clause}): {gap.what}", f"Set {gap.setting}.")
    host = urlsplit(settings.base_url).hostname or ""
    # Who owns a domain cannot be seen from here, but two that share no parent deserve a look.
    if not is_loopback(host) and host.split(".")[-2:] != settings.scope.split(".")[-2:]:
        yield warning(
            f"The endpoints at {host} and the scope {settings.scope} lie in different domains (HREF 3.5, 3.6).",
            "Make sure that the operator owns both.",
        )
    if settings.saml.min_rsa_bits < 2048:
        yield warning("Services' keys may have fewer than 2048 bits (HREF 3.2).", "Set saml.min_rsa_bits to 2048.")
    if settings.federation.refresh_interval > timedelta(days=1):
        yield warning("Metadata may be refreshed less than daily.", 'Set federation.refresh_interval to "1 hour".')
    database = make_url(settings.database_url or "sqlite://")
    is_remote = database.host and not is_loopback(database.host)
    if is_remote and database.query.get("sslmode") not in ("verify-full", "verify-ca"):
        yield warning(
            "The link to the database is not verified TLS, which only a private network excuses (HREF 1.8).",
            "Put ?sslmode=verify-full in database_url.",
        )


def _documents(work: Work) -> Findings:
    for kind in documents.DocumentType:
        if documents.current(work, kind).version == 1:
            yield warning(
                f"The {kind} text is still the product's sample (HREF 1.1).",
                f"Publish your own with `vho document publish {kind} --en FILE --hu FILE`.",
            )


def _organisations(work: Work) -> Findings:
    serving = work.db.scalars(select(Organisation).where(Organisation.closed_at.is_(None)).order_by("slug")).all()
    if silent := [one.slug for one in serving if not any(one.provenance.values())]:
        yield warning(
            f"These organisations do not say where their data comes from (HREF 1.2): {_some(silent)}.",
            "Have a manager write it among the organisation's texts in the admin interface.",
        )
    outside = (one for one in serving if not organisations.is_within_instance_scope(work, one.scope))
    if unconfirmed := [one.slug for one in outside if not one.scope_confirmation]:
        yield critical(
            f"These organisations have an unconfirmed scope outside our domain (HREF 3.6): {_some(unconfirmed)}.",
            "Record the owner's confirmation with `vho org set`, or change the scope.",
        )


def _people(work: Work) -> Findings:
    """Reports only counts and organisations, since monitoring output is widely visible."""
    shared = (
        select(Organisation.slug)
        .join_from(Person, Organisation)
        .where(Person.mail.is_not(None), Person.test_responsible.is_(None), Person.expires_on >= work.today)
        .where(Person.suspended_at.is_(None))
        .group_by(Organisation.slug, func.lower(Person.mail), Person.given_name, Person.surname)
        .having(func.count() > 1)
    )
    if slugs := sorted(set(work.execute(shared).scalars())):
        yield warning(
            f"In these organisations two accounts have the same name and address (HREF 1.4): {_some(slugs)}.",
            "Have a manager find them in the list of people, and suspend or erase one of each pair.",
        )
    overdue = select(func.count(Person.id)).where(expiry.is_past_grace(work, by=LATE_REMOVAL))
    if kept := work.execute(overdue).scalar_one():
        yield warning(
            f"Accounts are kept long past their grace period: {kept} (HREF policy).",
            "Look in the log for failures of the job `endings`.",
        )
    oldest = work.execute(select(func.min(AuditRow.at))).scalar()
    if oldest and work.now - oldest > timedelta(days=work.settings.accounts.audit_days) + LATE_REMOVAL:
        yield warning(
            "Audit rows are kept longer than accounts.audit_days (HREF policy).",
            "Look in the log for failures of the job `housekeeping`.",
        )


def _some(names: list[str]) -> str:
    more = f" and {len(names) - MOST_NAMED} more" if len(names) > MOST_NAMED else ""
    return ", ".join(names[:MOST_NAMED]) + more
