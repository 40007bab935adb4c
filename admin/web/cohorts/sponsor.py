"""Asking the sponsor now: by mail, or with a link to hand over where there is no mail server."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web import gate
from vho import outbox
from vho.people import enrolment, renewals
from vho.phrases import _
from vho.web import notices

pages = Blueprint("sponsor", __name__, url_prefix="/<int:cohort_id>/sponsor")


@pages.get("")
def confirm(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = enrolment.managed(work, cohort_id)
        standing = renewals.standing(work, cohort)
    return render_template(
        "cohorts/ask.html", cohort=cohort, standing=standing, has_mail=outbox.is_enabled(work.settings)
    )


@pages.post("")
def ask(cohort_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        cohort, link = enrolment.find(work, cohort_id), None
        if outbox.is_enabled(work.settings):
            renewals.ask(work, cohort)
        else:
            link = renewals.issue(work, cohort)
    if link:
        return render_template("cohorts/link.html", cohort=cohort, link=link)
    notices.say(_("The message to the sponsor is on its way."))
    return redirect(url_for("cohorts.show", cohort_id=cohort_id), 303)
