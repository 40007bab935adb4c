"""Collects the findings on why a person cannot sign in. To add a cause, yield a `Finding` from one of the checks."""

from dataclasses import dataclass

from vho.core.actors import Right
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.support.diagnosis import account as account_findings
from vho.support.diagnosis import attempts, mfa, service, source
from vho.support.diagnosis.attempts import Attempt
from vho.support.diagnosis.findings import Finding
from vho.support.diagnosis.service import Preview


@dataclass(frozen=True, slots=True)
class Diagnosis:
    findings: list[Finding]
    """The most severe first."""
    attempts: list[Attempt]
    preview: Preview | None


def examine(work: Work, account: Account, entity_id: str | None = None) -> Diagnosis:
    """Stores nothing."""
    work.actor.require(Right.SEE_PEOPLE, account.organisation_id)
    tried, wrong_passwords = attempts.recent(work, account)
    at_service, preview = service.check(work, account, entity_id, tried) if entity_id else ([], None)
    needs_address = bool(preview and preview.needs_verified_address)
    findings = [
        *account_findings.check(work, account, wrong_passwords, needs_address=needs_address),
        *source.check(work, account, last_cause=attempts.last_cause(tried)),
        *mfa.check(work, account, entity_id, tried),
        *at_service,
    ]
    return Diagnosis(sorted(findings, key=lambda finding: finding.severity), tried, preview)
