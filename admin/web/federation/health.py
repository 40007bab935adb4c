"""The metadata sources and their health. Only the command changes what is trusted."""

from datetime import timedelta

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core.i18n import _
from vho.federation import sources, trust
from vho.federation.sources import SourceState
from vho.saml.security.credentials import fingerprint
from vho.web import notices
from vho.web.forms import ButtonField, Form, HiddenIntegerField

pages = Blueprint("sources", __name__, url_prefix="/sources")

OVERDUE = timedelta(minutes=15)
STATES = {
    SourceState.OK: ("good", _("In order"), None),
    SourceState.FAILING: ("warn", _("Failing"), _("The last refresh failed. The stored copy serves until it expires.")),
    SourceState.EXPIRED: ("bad", _("Expired"), _("Its services do not work until a valid feed arrives.")),
    SourceState.DISTRUSTED: (
        "bad",
        _("Not trusted"),
        _("Its signer is no longer pinned, so its services do not work."),
    ),
    SourceState.EMPTY: ("info", _("Not loaded yet"), _("The first load has not finished.")),
}
"""The tag's colour, its label, and the consequence of the state."""


class SourceForm(Form):
    source = ButtonField()
    lost = HiddenIntegerField()


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        found = [
            (source, STATES[sources.state(work, source)], (signer := trust.signer_of(source)) and fingerprint(signer))
            for source in sources.list_sources(work)
        ]
    return render_template("federation/sources.html", sources=found, now=work.now, overdue=OVERDUE)


@pages.post("")
def refresh() -> ResponseReturnValue:
    name = SourceForm().source.data
    with gate.writing() as work:
        sources.schedule_refresh(work, name)
    notice = _("{source} is next in line for a refresh. Reload this page in a minute.", source=name)
    return notices.done(notice, "federation.sources.index")


@pages.post("/accept")
def accept() -> ResponseReturnValue:
    form = SourceForm()
    with gate.writing() as work:
        sources.accept_loss(work, form.source.data, form.lost.data or 0)
    notice = _("The feed of {source} is accepted. Reload this page in a minute.", source=form.source.data)
    return notices.done(notice, "federation.sources.index")
