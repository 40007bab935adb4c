"""Mail that is held up or was given up, as far as it concerns the actor's people."""

from flask import url_for

from admin.web.start.tasks import Task, Tasks
from vho.core import outbox
from vho.core.i18n import _, ngettext
from vho.core.outbox import Mail
from vho.core.work import Work
from vho.operations.mail import backlog


def find(work: Work) -> Tasks:
    if not outbox.is_enabled(work.settings):
        if work.actor.is_operator:
            advice = _("No invitation is mailed, and nobody can reset their own password. Name one in this setting:")
            yield Task("mail-server", _("There is no mail server"), advice, None, verbatim="mail.host")
        return
    if late := backlog.late(work):
        what = ngettext("{count} e-mail is held up", "{count} e-mails are held up", late.count)
        since = late.since.astimezone(work.settings.zone)
        advice = _(
            "Nothing is lost, and we keep trying. Waiting since {day} {time}.",
            day=since.date(),
            time=since.strftime("%H:%M"),
        )
        yield Task("mail", what, advice, url_for("mail.index"), is_urgent=work.actor.is_operator, verbatim=late.failure)
    # A failed invitation has a line of its own, which stays until it is mended.
    if count := backlog.given_up_lately(work, but=[Mail.INVITATION]):
        what = ngettext(
            "{count} e-mail could not be sent in the last week",
            "{count} e-mails could not be sent in the last week",
            count,
        )
        advice = _("The address may be wrong. Reach the person in another way.")
        yield Task("mail", what, advice, url_for("mail.index"))
