"""A person's standing agreement to one service's release. It holds for those exact values."""

import json
from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import bindparam, select

from vho import audit
from vho.attributes.catalogue import TARGETED_ID
from vho.people.accounts import Account
from vho.signon.models import Consent
from vho.signon.releases import Release
from vho.storage import upsert
from vho.work import Work

STANDING = select(Consent.digest, Consent.unticked).where(
    Consent.person_id == bindparam("person_id"), Consent.service == bindparam("service")
)


@dataclass(frozen=True, slots=True)
class Standing:
    release: Release
    """Less what the person unticked."""
    unticked: Collection[str]
    is_agreed: bool
    was_given: bool = False
    """Whether the person has ever agreed to some release for this service."""


def standing(work: Work, account: Account, offered: Release) -> Standing:
    if not offered.claims and not offered.is_persistent:
        return Standing(offered, (), is_agreed=True)
    given = work.execute(STANDING, {"person_id": account.id, "service": offered.service}).first()
    if given is None:
        return Standing(offered, (), is_agreed=False)
    release = offered.without(given.unticked)
    return Standing(release, given.unticked, is_agreed=given.digest == digest(work, account, release), was_given=True)


def give(work: Work, account: Account, offered: Release, ticked: Collection[str]) -> None:
    # A service may ask for several sets of attributes. A no to one that is not on this page still stands.
    earlier = [name for name in standing(work, account, offered).unticked if name not in offered.values]
    unticked = earlier + [name for name in offered.optional if name not in ticked]
    release = offered.without(unticked)
    key = {"person_id": account.id, "service": offered.service}
    agreed = list(_shared(release))
    terms = {"digest": digest(work, account, release), "agreed": agreed, "unticked": unticked, "given_at": work.now}
    row = upsert(work.connection, Consent).values(**key, **terms)
    work.execute(row.on_conflict_do_update(index_elements=list(key), set_=terms))
    audit.record(
        work,
        audit.Event.CONSENT_GIVEN,
        username=account.username,
        organisation=account.organisation_slug,
        service=offered.service,
        attributes=agreed,
        unticked=unticked,
    )


def digest(work: Work, account: Account, release: Release) -> bytes:
    return work.secret.digest("consent", json.dumps([account.id, release.service, _shared(release)], sort_keys=True))


def page_digest(work: Work, account: Account, offered: Release) -> str:
    """Also covers what may be unticked, so that an unticked attribute cannot go by having become required."""
    return work.secret.digest(
        "consent page", json.dumps([digest(work, account, offered).hex(), offered.optional])
    ).hex()


def _shared(release: Release) -> dict[str, list[str]]:
    """The lasting identifier counts once, whether it goes as the NameID, as the attribute or as both."""
    values = {name: sorted(values) for name, values in release.values.items()}
    return {TARGETED_ID: [release.pseudonym.value], **values} if release.is_persistent else values
