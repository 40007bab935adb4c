"""What the forms about one organisation share."""

from collections.abc import Mapping

from flask import redirect, url_for
from flask.typing import ResponseReturnValue

from vho.actors import Right
from vho.people import organisations
from vho.people.models import Organisation
from vho.phrases import Phrase
from vho.web import notices
from vho.work import Work


def opened(work: Work, slug: str, right: Right) -> Organisation:
    organisation = organisations.find(work, slug)
    work.actor.require(right, organisation.id)
    return organisation


def differences(stored: Mapping[str, str], typed: Mapping[str, str]) -> dict[str, str]:
    """The stored values that saving a stale form again would replace."""
    return {name: value for name, value in stored.items() if value.split() != typed[name].split()}


def done(slug: str, news: Phrase) -> ResponseReturnValue:
    notices.say(news)
    return redirect(url_for("organisations.show", slug=slug), 303)
