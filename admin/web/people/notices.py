"""The redirect to the person's page after a change, with its success notice."""

from flask import redirect, url_for
from flask.typing import ResponseReturnValue

from vho.core.audit import Event
from vho.core.i18n import Phrase, _
from vho.people.accounts.accounts import Account
from vho.web import notices

NOTICES = {
    Event.PERSON_EDITED: _("The details of {username} are saved."),
    Event.PERSON_EXTENDED: _("The last day of {username} is saved."),
    Event.PERSON_SUSPENDED: _("The account {username} is suspended."),
    Event.PERSON_RESUMED: _("The account {username} is no longer suspended."),
    Event.PERSON_ENDED: _("The account {username} has ended."),
    Event.LINK_SENT: _("The mail to {username} is on its way."),
    Event.LINK_WITHDRAWN: _("The invitation of {username} is withdrawn."),
    Event.PERSON_ERASED: _("The account {username} is deleted."),
}


def done(event: Event, account: Account) -> ResponseReturnValue:
    notices.say(Phrase(NOTICES[event].english, {"username": account.username}))
    is_gone = event is Event.PERSON_ERASED
    return redirect(url_for("people.index") if is_gone else url_for("people.person", username=account.username), 303)
