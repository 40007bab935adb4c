"""The manager's form for the organisation's public page."""

from flask import Blueprint, render_template
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from vho.core import stale
from vho.core.actors import Right
from vho.core.i18n import _
from vho.people.organisations import organisations, public_page
from vho.people.organisations.public_page import PublicPage
from vho.web import notices
from vho.web.forms import Form, StampField, StringField, TextAreaField

pages = Blueprint("public_page", __name__, url_prefix="/<slug>/statements")


class PublicPageForm(Form):
    seen = StampField()
    help_mail = StringField(
        _("Help contact"),
        _("The e-mail address that its people are told to write to. If it is empty, they write to the operator."),
        inputmode="email",
        spellcheck="false",
    )
    provenance_en = TextAreaField(_("Source and upkeep of the data, in English"), rows=6)
    provenance_hu = TextAreaField(_("Source and upkeep of the data, in Hungarian"), rows=6)
    privacy_notice_en = TextAreaField(_("Privacy notice, in English"), rows=6)
    privacy_notice_hu = TextAreaField(_("Privacy notice, in Hungarian"), rows=6)


@pages.route("", methods=["GET", "POST"])
def edit(slug: str) -> ResponseReturnValue:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
    stored = public_page.of(organisation)
    form = PublicPageForm(obj=stored, seen=stale.stamp(stored))
    if form.is_submitted():
        typed = form.data
        seen = typed.pop("seen")
        with form.catching():
            with gate.writing() as work:
                public_page.publish(work, organisations.find(work, slug), PublicPage(**typed), seen=seen)
            return notices.done(_("The public page is saved."), "organisations.show", slug=slug)
    return render_template("organisations/public_page.html", form=form, organisation=organisation), form.status_code
