"""Suspending, resuming and closing an organisation."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from vho.core.actors import Right
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.lifecycle import closure
from vho.people.organisations import organisations
from vho.web import current, notices
from vho.web.forms import Form, StringField

pages = Blueprint("status", __name__, url_prefix="/<slug>")


class ClosingForm(Form):
    confirmation = StringField(autocomplete="off", autocapitalize="none", spellcheck="false")


@pages.get("/suspend")
def confirm_suspension(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
        return _confirmation(work, "suspend", organisation, closure.why_not_suspend(work, organisation))


@pages.post("/suspend")
def suspend(slug: str) -> ResponseReturnValue:
    with gate.writing() as work:
        closure.suspend(work, organisations.find(work, slug))
    return notices.done(_("The organisation is suspended."), "organisations.show", slug=slug)


@pages.get("/resume")
def confirm_resumption(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
        return _confirmation(work, "resume", organisation)


@pages.post("/resume")
def resume(slug: str) -> ResponseReturnValue:
    closure.resume(current.runtime(), gate.actor(), _own_slug(slug))
    return notices.done(_("The organisation is no longer suspended."), "organisations.show", slug=slug)


@pages.route("/close", methods=["GET", "POST"])
def confirm_closing(slug: str) -> ResponseReturnValue:
    form, slug = ClosingForm(), _own_slug(slug)
    if form.is_submitted():
        if form.confirmation.data.strip().lower() == slug:
            closure.close(current.runtime(), gate.actor(), slug, most_batches=closure.BATCHES_IN_A_REQUEST)
            return notices.done(_("The organisation is closed."), "organisations.show", slug=slug)
        form.add_error("confirmation", _("Type {slug} to close this organisation.", slug=slug))
    with gate.reading() as work:
        organisation = organisations.find(work, slug)
        return _confirmation(work, "close", organisation, closure.why_not_close(work, organisation), form)


def _own_slug(slug: str) -> str:
    with gate.reading() as work:
        return opened(work, slug, Right.OPERATE).slug


def _confirmation(
    work: Work, verb: str, organisation: Organisation, obstacle: Phrase | None = None, form: Form | None = None
) -> str:
    obstacle = closure.FINAL if organisation.closed_at else obstacle
    return render_template(
        f"organisations/{verb}.html",
        organisation=organisation,
        people=organisations.head_counts(work).get(organisation.id, 0),
        obstacle=obstacle,
        form=None if obstacle else form,
    )
