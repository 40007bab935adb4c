"""What a search for people shows beside its matches: near matches, erased accounts, and whom to ask."""

from dataclasses import dataclass, field, replace
from datetime import date
from urllib.parse import urlencode

from flask import url_for
from sqlalchemy import select

from admin.web.listing import ticks
from vho.core.actors import JOB
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import search_terms
from vho.people.accounts.accounts import Account
from vho.people.listing import listing, near_matches
from vho.people.listing.listing import PeopleQuery
from vho.support.audit_log import entries
from vho.support.diagnosis import erased, managers
from vho.support.diagnosis.erased import Erased
from vho.support.diagnosis.managers import Manager

FEW = 10
"""With more matches than this, the search needs narrowing and not guesses."""


@dataclass(frozen=True)
class Hints:
    today: date
    endpoint: str | None
    near: list[Account] = field(default_factory=list)
    filtered_out: list[Account] = field(default_factory=list)
    """Those who match the words, if the other filters have left nobody."""
    has_more: bool = False
    erased: list[tuple[Erased, Phrase | str | None]] = field(default_factory=list)
    """Each with who erased it, unless a job did."""
    audit_days: int | None = None
    """Set if nobody was found at all, to say how far back the erased were looked for."""
    managers: list[tuple[Organisation, list[Manager]]] = field(default_factory=list)

    def url(self, account: Account) -> str:
        if self.endpoint:
            return url_for(self.endpoint, username=account.username)
        kept = {"ticks": ticks.pack(ticked)} if (ticked := ticks.requested()) else {}
        return "?" + urlencode({"q": account.principal_name, **kept})


def near(work: Work, query: PeopleQuery, found: int, endpoint: str | None = None) -> Hints:
    """Near matches alone. Each leads to the endpoint, or else to this page's search for exactly that person."""
    people = near_matches.find(work, query, limit=FEW + 1) if _is_open(query, found) else []
    return Hints(work.today, endpoint, people[:FEW], has_more=len(people) > FEW)


def every(work: Work, query: PeopleQuery, found: int, endpoint: str) -> Hints:
    """For a page that searches everyone, where a person who is not found may have been erased."""
    if not _is_open(query, found):
        return Hints(work.today, endpoint)
    if not found:
        # Someone whom only a filter hides must not be registered a second time.
        by_words = PeopleQuery(words=query.words, sort=query.sort, descending=query.descending)
        if query != by_words and (hidden := listing.people(work, by_words, limit=FEW + 1)):
            return Hints(work.today, endpoint, filtered_out=hidden[:FEW], has_more=len(hidden) > FEW)
        query = replace(by_words, organisation=query.organisation)
    hints = near(work, query, found, endpoint)
    gone = erased.find(work, query.words, query.organisation, limit=FEW)
    named = entries.actors_in_words(work, [one.by for one in gone])
    is_vain = not (found or gone or hints.near)
    concerned = {one.organisation.id for one in gone}
    if is_vain and not work.actor.is_operator:
        own = {grant.organisation_id or 0 for grant in work.actor.grants}
        concerned = {query.organisation.id} if query.organisation else own
    asked = managers.to_ask(work, concerned)
    places = select(Organisation).where(Organisation.id.in_(asked)).order_by(Organisation.name)
    return replace(
        hints,
        erased=[(one, None if one.by == JOB.name else named[one.by]) for one in gone],
        audit_days=work.settings.accounts.audit_days if is_vain else None,
        managers=[(place, asked[place.id]) for place in work.db.scalars(places)] if asked else [],
    )


def _is_open(query: PeopleQuery, found: int) -> bool:
    """Whether the search may have missed its person. One that found a whole address has not."""
    terms = search_terms.read(query.words)
    return bool(terms) and found <= FEW and not (found and any(term.addresses for term in terms))
