"""What the page after a change says about it. The cookie carries only the kind of change and the username."""

from typing import cast

from flask import flash, get_flashed_messages, redirect, url_for
from flask.typing import ResponseReturnValue

from vho.audit import Event
from vho.people.accounts import Account
from vho.phrases import Phrase, _

WORDS = {
    Event.PERSON_EDITED: _("The details of {username} are saved."),
    Event.PERSON_EXTENDED: _("The last day of {username} is saved."),
    Event.PERSON_SUSPENDED: _("The account {username} is suspended."),
    Event.PERSON_RESUMED: _("The account {username} is no longer suspended."),
    Event.PERSON_ERASED: _("The account {username} is deleted."),
}


def done(event: Event, account: Account) -> ResponseReturnValue:
    flash(account.username, event.value)
    is_gone = event is Event.PERSON_ERASED
    return redirect(url_for("people.index") if is_gone else url_for("people.person", username=account.username), 303)


def take() -> list[Phrase]:
    waiting = cast(list[tuple[str, str]], get_flashed_messages(with_categories=True))
    return [Phrase(WORDS[Event(event)].english, {"username": username}) for event, username in waiting]
