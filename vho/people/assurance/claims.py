"""An account's eduPersonAssurance values, capped by its organisation's current limits."""

from datetime import datetime, timedelta

from vho.attributes import assurance
from vho.attributes.assurance import AssuranceLevel, Freshness
from vho.people.accounts.accounts import Account
from vho.people.assurance import proofing
from vho.people.assurance.email_trust import VerifiedBy

LONGEST_SINCE_SYNC = {Freshness.DAY: timedelta(days=1), Freshness.MONTH: timedelta(days=31)}


def values(account: Account, now: datetime) -> tuple[str, ...]:
    """A test account belongs to no natural person, so nothing is claimed for it."""
    if account.is_test:
        return ()
    return assurance.values(
        is_unique=account.organisation_claims_unique_ids, level=_level(account), freshness=_freshness(account, now)
    )


def _level(account: Account) -> AssuranceLevel:
    level = proofing.recorded_level(account)
    # Only a link that was used proves control of the address. Verification by domain or by the operator does not.
    if level is AssuranceLevel.NONE and account.mail_verified_by == VerifiedBy.LINK:
        level = AssuranceLevel.LOW
    return level.capped(AssuranceLevel(account.organisation_highest_proofing))


def _freshness(account: Account, now: datetime) -> Freshness | None:
    if assurance.TRACKED_AFFILIATIONS.isdisjoint(account.affiliations):
        return None
    if account.directory_id is None:
        return Freshness(account.organisation_manual_freshness)
    synced_at = account.directory_synced_at
    met = (freshness for freshness, longest in LONGEST_SINCE_SYNC.items() if synced_at and now - synced_at <= longest)
    return next(met, Freshness.NONE).capped(Freshness(account.organisation_directory_freshness))
