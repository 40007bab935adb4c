"""The redirect to the organisation's page after a change, with its success notice."""

from flask import redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.web import notices


def done(slug: str, notice: Phrase) -> ResponseReturnValue:
    notices.say(notice)
    return redirect(url_for("organisations.show", slug=slug), 303)
