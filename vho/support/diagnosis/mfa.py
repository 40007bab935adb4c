"""Diagnoses problems with second factors."""

from collections.abc import Iterator, Sequence

from vho.core.i18n import _, ngettext
from vho.core.work import Work
from vho.people.accounts.accounts import Account
from vho.people.authentication.second_factor import BAD_PASSKEY, WRONG_CODE
from vho.people.mfa import inventory, otp_rate_limit, policy
from vho.people.mfa.factor_types import FactorType
from vho.people.throttling.rate_limits import Throttled
from vho.protocols.saml import own_entities
from vho.support.diagnosis.attempts import Attempt, last_cause
from vho.support.diagnosis.findings import Finding, Fix, may_stop, note


def check(work: Work, account: Account, entity_id: str | None, attempts: Sequence[Attempt]) -> Iterator[Finding]:
    if account.has_factor:
        yield from _factor_problems(work, account, last_cause(attempts))
    elif account.activated_at and _is_required(work, account, entity_id):
        advice = _(
            "They are offered to set one up as they sign in, and cannot go on without it. An app on a phone will do."
        )
        yield may_stop(_("A second factor is required, and they have none"), advice)


def _is_required(work: Work, account: Account, entity_id: str | None) -> bool:
    if work.settings.administrators.require_mfa and entity_id == own_entities.admin_entity_id(work.settings):
        return True
    return any(requirement.target.service in (None, entity_id) for requirement in policy.of_person(work, account))


def _factor_problems(work: Work, account: Account, cause: str | None) -> Iterator[Finding]:
    try:
        otp_rate_limit.require_allowed(work, account, FactorType.APP)
        otp_rate_limit.require_allowed(work, account, FactorType.RECOVERY_CODE)
    except otp_rate_limit.Disabled:
        advice = _("Someone who knows their password may have been guessing. They should change it first.")
        yield may_stop(_("Codes are switched off after too many wrong ones"), advice, Fix.CLEAR_FACTORS)
    except Throttled:
        advice = _(
            "The wait ends by itself, and a passkey works meanwhile. If it was not them, they need a new password."
        )
        yield may_stop(_("They must wait, after too many wrong codes"), advice)
    if cause == WRONG_CODE:
        advice = _(
            "Their phone’s clock may be wrong, or they may be reading another account’s code. A code works once."
        )
        yield may_stop(_("The last code given was wrong"), advice)
    elif cause == BAD_PASSKEY:
        advice = _("They should reload the page and try again, or use another second factor.")
        yield may_stop(_("Their passkey was not accepted"), advice)
    advice = ngettext(
        "If they have lost it, a recovery code lets them in: they have {count} left. A new password does not help.",
        "If they have lost it, a recovery code lets them in: they have {count} left. A new password does not help.",
        inventory.of(work, account).recovery_codes,
    )
    yield note(_("They are asked for a second factor at every sign-in"), advice, Fix.CLEAR_FACTORS)
