"""Searches identity providers for the discovery page. The database ranks and limits them, as there are thousands."""

from sqlalchemy import case, select

from vho.core import sanitize
from vho.core.i18n import Texts
from vho.core.work import Work
from vho.federation.rows import folded
from vho.federation.store import is_current, is_outranked
from vho.models.federation import EntityRow, Source

MAX_WORDS = 8


def search(work: Work, typed: str, *, limit: int) -> dict[str, Texts]:
    """The names, by entityID, of the providers that match every word, best match first.

    Excludes our own provider, hidden and expired ones, and those of a test-only source.
    """
    plain = folded(sanitize.controls_to_spaces(typed[:200]))
    # For an email address, search by its domain, which may be a scope.
    words = [domain for word in plain.split() if (domain := word.rpartition("@")[2])][:MAX_WORDS]
    text = EntityRow.search_text
    earliest_valid = work.now - work.settings.saml.clock_skew
    found = (
        select(EntityRow.entity_id, EntityRow.identity_provider_names)
        .join_from(EntityRow, Source, is_current(EntityRow, Source))
        .where(text.is_not(None), *(text.contains(word, autoescape=True) for word in words))
        .where(~EntityRow.hidden, ~Source.test_only, ~Source.distrusted)
        .where(EntityRow.entity_id != work.settings.idp_entity_id)
        .where(*(end.is_(None) | (end > earliest_valid) for end in (Source.valid_until, EntityRow.valid_until)))
        .where(~is_outranked())
    )
    if words:
        phrase = " ".join(words)
        begins_a_word = text.contains(f" {phrase}", autoescape=True)
        found = found.order_by(case((text.startswith(phrase, autoescape=True), 0), (begins_a_word, 1), else_=2), text)
    return {row.entity_id: row.identity_provider_names for row in work.execute(found.limit(limit))}
