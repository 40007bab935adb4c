"""Chooses the organisation that a page is about. An actor who manages only one is not asked."""

from flask import render_template, request

from vho.core.actors import Right
from vho.core.errors import NotAllowed
from vho.core.i18n import Phrase
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.organisations import organisations


def opened(work: Work, slug: str, right: Right) -> Organisation:
    organisation = organisations.find(work, slug)
    work.actor.require(right, organisation.id)
    return organisation


def managed(work: Work) -> list[Organisation]:
    """Refuses an actor who manages none. An operator of an empty instance gets an empty list."""
    if not (orgs := organisations.open_to(work, Right.MANAGE_PEOPLE)) and not work.actor.is_operator:
        raise NotAllowed()
    return orgs


def implied(work: Work) -> str | None:
    """The organisation's slug, or None if the actor has to choose."""
    if slug := request.args.get("org"):
        return slug
    orgs = managed(work)
    return orgs[0].slug if len(orgs) == 1 else None


def choice(work: Work, heading: Phrase) -> str:
    orgs = organisations.open_to(work, Right.MANAGE_PEOPLE)
    return render_template("common/choose_organisation.html", heading=heading, orgs=orgs)
