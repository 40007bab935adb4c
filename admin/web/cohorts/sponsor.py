"""Sending a cohort's sponsor their renewal link, or showing it if there is no mail server."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter

from admin.web.common import gate, secret_flash
from vho.core import outbox
from vho.core.i18n import _
from vho.people.cohorts import renewals
from vho.people.cohorts.renewals import SponsorLink
from vho.people.lifecycle import cohort_membership
from vho.web import notices

pages = Blueprint("sponsor", __name__, url_prefix="/<int:cohort_id>/sponsor")

LINK = TypeAdapter(SponsorLink)


@pages.get("")
def confirm(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_membership.managed(work, cohort_id)
        renewal = renewals.state_of(work, cohort)
    return render_template(
        "cohorts/ask.html", cohort=cohort, renewal=renewal, has_mail=outbox.is_enabled(work.settings)
    )


@pages.post("")
def ask(cohort_id: int) -> ResponseReturnValue:
    with gate.writing() as work:
        cohort, link = cohort_membership.find(work, cohort_id), None
        if outbox.is_enabled(work.settings):
            renewals.ask(work, cohort)
        else:
            link = renewals.issue(work, cohort)
    if link:
        secret_flash.send(_cookie(cohort_id), LINK.dump_python(link, mode="json"))
        return redirect(url_for(".show", cohort_id=cohort_id), 303)
    return notices.done(_("The message to the sponsor is on its way."), "cohorts.show", cohort_id=cohort_id)


@pages.get("/link")
def show(cohort_id: int) -> str:
    with gate.reading() as work:
        cohort = cohort_membership.managed(work, cohort_id)
    if flashed := secret_flash.collect(_cookie(cohort_id)):
        return render_template("cohorts/link.html", cohort=cohort, link=LINK.validate_python(flashed))
    return render_template("cohorts/link_gone.html", cohort=cohort)


def _cookie(cohort_id: int) -> str:
    return f"admin-sponsor-link-{cohort_id}"
