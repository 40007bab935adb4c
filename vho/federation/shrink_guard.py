"""Holds back a feed that has lost most of its entities, since a publisher's broken export is validly signed too."""

from sqlalchemy import select

from vho.core.work import Work
from vho.federation.store import has_expired, is_current
from vho.models.federation import EntityRow, Source
from vho.saml.errors import BadFeed
from vho.saml.metadata.feeds import Feed


class HeldBack(BadFeed):
    def __init__(self, source: Source, lost: int, stored: int) -> None:
        super().__init__(
            f"The feed lacks {lost} of the {stored} entities in the stored copy, so it is held back until that copy "
            f"expires. If the publisher meant that, run `vho source accept {source.name}`."
        )
        self.lost = lost


def require_plausible(work: Work, source: Source, feed: Feed) -> None:
    """Counts usable services and identity providers only: a newly skipped one is a loss, an expired one is not."""
    has_role = EntityRow.search_text.is_not(None) | EntityRow.service_search_text.is_not(None)
    rows = select(EntityRow.entity_id, EntityRow.valid_until).join(Source, is_current(EntityRow, Source))
    stored = {
        row.entity_id
        for row in work.execute(rows.where(Source.id == source.id, has_role))
        if not has_expired(work, row.valid_until)
    }
    offered = {*feed.service_ids, *feed.identity_provider_ids}
    lost = len(stored - offered)
    if lost > source.accepted_loss and (not offered or lost > max(len(stored) // 2, 1)):
        raise HeldBack(source, lost, len(stored))
