"""Suspending, resuming and closing an organisation."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.consequences.rehearsal import Outlook
from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.directories import directories
from vho.people.lifecycle import closure
from vho.people.organisations import organisations
from vho.web import current, notices
from vho.web.forms import Form, StringField

pages = Blueprint("status", __name__, url_prefix="/<slug>")


class ClosingForm(Form):
    confirmation = StringField(autocomplete="off", autocapitalize="none", spellcheck="false")


@pages.get("/suspend")
def confirm_suspension(slug: str) -> str:
    slug = _own_slug(slug)
    return _confirmation(
        "suspend", slug, gate.rehearse(lambda work: closure.suspend(work, organisations.find(work, slug)))
    )


@pages.post("/suspend")
def suspend(slug: str) -> ResponseReturnValue:
    with gate.writing() as work:
        closure.suspend(work, organisations.find(work, slug))
    return notices.done(_("The organisation is suspended."), "organisations.show", slug=slug)


@pages.get("/resume")
def confirm_resumption(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.OPERATE)
        synced = [one.synced_at for one in directories.visible(work) if one.organisation_id == organisation.id]
        is_behind = any(at and directories.is_too_old(at, work.now) for at in synced)
    return _confirmation("resume", organisation.slug, Outlook(), is_behind=is_behind)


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
        fate = closure.fate_of_people(work, organisations.find(work, slug))
    outlook = gate.rehearse(lambda work: closure.begin_closing(work, organisations.find(work, slug)))
    return _confirmation("close", slug, outlook, form, fate=fate)


def _own_slug(slug: str) -> str:
    with gate.reading() as work:
        return opened(work, slug, Right.OPERATE).slug


def _confirmation(verb: str, slug: str, outlook: Outlook, form: Form | None = None, **facts: object) -> str:
    with gate.reading() as work:
        organisation = organisations.find(work, slug)
        obstacle = closure.FINAL if organisation.closed_at else outlook.obstacle
        return render_template(
            f"organisations/{verb}.html",
            organisation=organisation,
            people=organisations.head_counts(work).get(organisation.id, 0),
            outlook=outlook,
            obstacle=obstacle,
            form=None if obstacle else form,
            **facts,
        )
