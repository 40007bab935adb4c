"""Inviting an administrator, and sending again or withdrawing an invitation."""

from collections.abc import Mapping
from datetime import datetime

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.administrators import role_form
from admin.web.administrators.role_form import NUMBER
from admin.web.common import gate, secret_flash
from vho.core import outbox
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase, _, language_of
from vho.people.administrators import invitations as role_invitations
from vho.web import current, notices

pages = Blueprint("inviting", __name__, url_prefix="/administrators")

COOKIE = "admin-invitation"


@pages.get("/invite")
def form() -> str:
    return _form({})


@pages.post("/invite")
def invite() -> ResponseReturnValue:
    typed = request.form
    try:
        with gate.writing() as work:
            issued = role_invitations.invite(
                work,
                *role_form.chosen(work),
                note=typed.get("note", ""),
                mail=typed.get("mail", ""),
                language=language_of(typed.get("language")),
            )
    except InvalidInput as faulty:
        return _form(faulty.faults)
    return _hand_over(issued)


@pages.post(f"/invitations/{NUMBER}/again")
def send_again(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        issued = role_invitations.send_again(work, number)
    return _hand_over(issued)


@pages.get("/link")
def link() -> str:
    with gate.reading() as work:
        role_form.named(work)
        role_form.managed(work)
    parcel = secret_flash.collect(COOKIE)
    until = datetime.fromisoformat(parcel["until"]) if parcel else None
    return render_template("administrators/link.html", url=parcel["url"] if parcel else None, until=until)


@pages.post(f"/invitations/{NUMBER}/withdraw")
def withdraw(number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        role_invitations.withdraw(work, number)
    notices.say(_("The invitation is withdrawn."))
    return redirect(url_for("administrators.index"), 303)


def _hand_over(issued: role_invitations.Issued) -> ResponseReturnValue:
    if issued.url is None:
        notices.say(_("The invitation is on its way."))
        return redirect(url_for("administrators.index"), 303)
    secret_flash.send(COOKIE, {"url": issued.url, "until": issued.expires_at.isoformat()})
    return redirect(url_for(".link"), 303)


def _form(faults: Mapping[str, Phrase]) -> str:
    return role_form.render("invite.html", faults, can_mail=outbox.is_enabled(current.runtime().settings))
