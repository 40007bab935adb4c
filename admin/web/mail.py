"""The page of queued and failed mail about the people whom the actor may see."""

from flask import Blueprint, render_template

from admin.web.common import gate
from vho.core.i18n import _
from vho.core.outbox import Mail
from vho.operations.mail import backlog

pages = Blueprint("mail", __name__, url_prefix="/admin/mail")

MOST_SHOWN = 200
KINDS = {
    Mail.INVITATION: _("Invitation"),
    Mail.INVITATION_REMINDER: _("Reminder of an invitation"),
    Mail.RESET: _("Link for a new password"),
    Mail.RECOVERY: _("Link for a new password"),
    Mail.VERIFICATION: _("Link to confirm an address"),
    Mail.REQUEST: _("A person’s request"),
    Mail.ANSWER: _("Answer to a request"),
    Mail.END_REMINDER: _("Reminder of the last day"),
    Mail.SPONSOR_DIGEST: _("Question to a sponsor"),
    **dict.fromkeys((Mail.ROLE_INVITATION, Mail.ROLE_WARNING, Mail.NO_MANAGER), _("About an administrator’s role")),
}
NOTICE = _("Security notice")


@pages.get("")
def index() -> str:
    with gate.reading() as work:
        mails = backlog.unsent(work, limit=MOST_SHOWN + 1)
    rows = [(mail, KINDS.get(mail.kind, NOTICE)) for mail in mails[:MOST_SHOWN]]
    return render_template("mail/index.html", rows=rows, has_more=len(mails) > MOST_SHOWN)
