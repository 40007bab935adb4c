"""Why a person cannot sign in. A new cause is one more `Finding` from one of the `of_` modules."""

from dataclasses import dataclass

from vho.actors import Right
from vho.people.accounts import Account
from vho.signon.diagnosis import attempts, of_account, of_factors, of_origin, of_service
from vho.signon.diagnosis.attempts import Attempt
from vho.signon.diagnosis.findings import Finding
from vho.signon.diagnosis.of_service import Preview
from vho.work import Work


@dataclass(frozen=True, slots=True)
class Diagnosis:
    findings: list[Finding]
    """The weightiest first."""
    attempts: list[Attempt]
    preview: Preview | None


def examine(work: Work, account: Account, entity_id: str | None = None) -> Diagnosis:
    """Stores nothing."""
    work.actor.require(Right.SEE_PEOPLE, account.organisation_id)
    tried, wrong_passwords = attempts.recent(work, account)
    at_service, preview = of_service.check(work, account, entity_id, tried) if entity_id else ([], None)
    needs_address = bool(preview and preview.needs_verified_address)
    findings = [
        *of_account.check(work, account, wrong_passwords, needs_address=needs_address),
        *of_origin.check(work, account, last_cause=tried[0].cause if tried else None),
        *of_factors.check(work, account, entity_id, tried),
        *at_service,
    ]
    return Diagnosis(sorted(findings, key=lambda finding: finding.weight), tried, preview)
