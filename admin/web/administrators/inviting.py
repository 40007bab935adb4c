"""Inviting an administrator, and resending or withdrawing an invitation."""

from datetime import datetime

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.administrators.role_form import NUMBER, RoleForm, managed_organisation
from admin.web.common import gate, organisation_picker, secret_flash
from vho.core import outbox
from vho.core.i18n import Phrase, _, language_of
from vho.core.work import Work
from vho.people.administrators import federated, invitations
from vho.web import current, notices
from vho.web.forms import SelectField, StringField

pages = Blueprint("inviting", __name__, url_prefix="/administrators")

COOKIE = "admin-invitation"


class InvitationForm(RoleForm):
    note = StringField(_("For whom"), _("Optional. It helps you to tell your invitations apart."), autocomplete="off")
    mail = StringField(
        _("E-mail address"),
        _("We mail the link here. Leave it empty to see the link and hand it over yourself."),
        type="email",
        autocomplete="off",
    )
    language = SelectField(_("Language of the mail"), choices={"hu": "Magyar", "en": "English"})


@pages.route("/invite", methods=["GET", "POST"])
def invite() -> ResponseReturnValue:
    form = InvitationForm(language=current.language())
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                language = language_of(form.language.data)
                issued = invitations.invite(
                    work, *form.chosen(work), note=form.note.data, mail=form.mail.data, language=language
                )
            return _hand_over(issued)
    can_mail = outbox.is_enabled(current.runtime().settings)
    with gate.reading() as work:
        caveat = _caveat(work)
    return render_template("administrators/invite.html", form=form, can_mail=can_mail, caveat=caveat)


@pages.post(f"/invitations/{NUMBER}/again")
def send_again(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        issued = invitations.send_again(work, number)
    return _hand_over(issued)


@pages.get("/link")
def link() -> str:
    with gate.reading() as work:
        managed_organisation(work, request.args.get("org"))
        organisation_picker.managed(work)
        caveat = _caveat(work)
    flashed = secret_flash.collect(COOKIE)
    until = datetime.fromisoformat(flashed["until"]) if flashed else None
    url = flashed["url"] if flashed else None
    return render_template("administrators/link.html", url=url, until=until, caveat=caveat)


@pages.post(f"/invitations/{NUMBER}/withdraw")
def withdraw(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        invitations.withdraw(work, number)
    return notices.done(_("The invitation is withdrawn."), "administrators.index")


def _caveat(work: Work) -> Phrase | None:
    return None if federated.is_possible(work) else invitations.ONLY_LOCAL


def _hand_over(issued: invitations.Issued) -> ResponseReturnValue:
    if issued.url is None:
        return notices.done(_("The invitation is on its way."), "administrators.index")
    secret_flash.send(COOKIE, {"url": issued.url, "until": issued.expires_at.isoformat()})
    return redirect(url_for(".link"), 303)
