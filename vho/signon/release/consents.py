"""A person's standing agreement to what one service gets. It holds for each attribute's exact values."""

import json
from collections.abc import Collection
from dataclasses import dataclass, replace

from sqlalchemy import bindparam, delete, select

from vho.attributes.catalogue import TARGETED_ID
from vho.core import audit
from vho.core.db.prepared import Prepared
from vho.core.db.storage import upsert
from vho.core.work import Work
from vho.models.signon import Consent
from vho.people.accounts import account_audit
from vho.people.accounts.accounts import Account
from vho.saml.constants import TRANSIENT
from vho.signon.release.releases import Release

STANDING = Prepared(
    select(Consent.digests, Consent.unticked).where(
        Consent.person_id == bindparam("person_id"), Consent.service == bindparam("service")
    )
)


@dataclass(frozen=True, slots=True)
class ConsentState:
    release: Release
    """Less what the person unticked."""
    unticked: Collection[str]
    is_agreed: bool
    was_given: bool = False
    """Whether the person has ever agreed to some release for this service."""


def standing(work: Work, account: Account, offered: Release) -> ConsentState:
    if not offered.claims and not offered.is_persistent:
        return ConsentState(offered, (), is_agreed=True)
    given = work.first(STANDING, {"person_id": account.id, "service": offered.service})
    if given is None:
        return ConsentState(offered, (), is_agreed=False)
    release = offered.without(given.unticked)
    is_agreed = _digests(work, account, release).items() <= given.digests.items()
    return ConsentState(release, given.unticked, is_agreed, was_given=True)


def agreed_part(work: Work, account: Account, offered: Release) -> Release:
    """For when nobody can be asked: only the attributes whose present values the person has agreed to."""
    given = work.first(STANDING, {"person_id": account.id, "service": offered.service})
    if given is None:
        return limited(offered, ())
    release = offered.without(given.unticked)
    return limited(release, [name for name, _ in _digests(work, account, release).items() & given.digests.items()])


def limited(release: Release, names: Collection[str]) -> Release:
    """No new NameID goes with it, so none counts as sent."""
    claims = tuple(claim for claim in release.claims if claim.definition.name in names)
    return replace(release, claims=claims, name_id_format=TRANSIENT)


def give(work: Work, account: Account, offered: Release, ticked: Collection[str]) -> None:
    key = {"person_id": account.id, "service": offered.service}
    given = work.first(STANDING, key)
    # A service may ask for several sets of attributes. A yes or a no to one that is no choice on this page stands.
    earlier = [name for name in given.unticked if name not in offered.optional] if given else []
    kept = {name: one for name, one in given.digests.items() if name not in offered.values} if given else {}
    unticked = earlier + [name for name in offered.optional if name not in ticked]
    release = offered.without(unticked)
    agreed = _digests(work, account, release)
    digests = kept | agreed
    terms = {"digests": digests, "agreed": list(digests), "unticked": unticked, "given_at": work.now}
    row = upsert(work.connection, Consent).values(**key, **terms)
    work.execute(row.on_conflict_do_update(index_elements=list(key), set_=terms))
    account_audit.record(
        work, audit.Event.CONSENT_GIVEN, account, service=offered.service, attributes=list(agreed), unticked=unticked
    )


def withdraw(work: Work, account: Account, service: str) -> bool:
    """For the account's owner. The next sign-on to the service asks again. False if there was nothing to withdraw."""
    given = delete(Consent).where(Consent.person_id == account.id, Consent.service == service)
    if not service.isprintable() or not work.execute(given).rowcount:
        return False
    account_audit.record(work, audit.Event.CONSENT_WITHDRAWN, account, service=service)
    return True


def page_digest(work: Work, account: Account, offered: Release) -> str:
    """Also covers what may be unticked, so that an unticked attribute cannot go by having become required."""
    shown = json.dumps([account.id, _digests(work, account, offered), offered.optional], sort_keys=True)
    return work.secret.digest("consent page", shown).hex()


def _digests(work: Work, account: Account, release: Release) -> dict[str, str]:
    return {
        name: work.secret.digest("consent", json.dumps([account.id, release.service, name, values])).hex()
        for name, values in _shared(release).items()
    }


def _shared(release: Release) -> dict[str, list[str]]:
    """A lasting value counts once, whether it goes as the NameID, as the attribute or as both."""
    values = {name: sorted(values) for name, values in release.values.items()}
    if release.is_persistent:
        lasting = sorted({release.pseudonym.value, *values.pop(TARGETED_ID, ())})
        return {TARGETED_ID: lasting, **values}
    return values
