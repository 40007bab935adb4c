"""What the forms about one organisation share."""

from collections.abc import Iterable, Mapping

from flask import redirect, request, url_for
from flask.typing import ResponseReturnValue

from vho.core.i18n import Phrase
from vho.web import notices


def typed(names: Iterable[str]) -> dict[str, str]:
    """Several values of one field are joined as lines."""
    return {name: "\n".join(request.form.getlist(name)) for name in names}


def differences(stored: Mapping[str, str], typed: Mapping[str, str]) -> dict[str, str]:
    """The stored values that saving a stale form again would replace."""
    return {name: value for name, value in stored.items() if value.split() != typed[name].split()}


def done(slug: str, news: Phrase) -> ResponseReturnValue:
    notices.say(news)
    return redirect(url_for("organisations.show", slug=slug), 303)
