"""Accepting an invitation. These pages need a session, but no role."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core.i18n import _
from vho.people.accounts.accounts import Account
from vho.people.administrators import invitations
from vho.people.administrators.invitations import SUMMARIES, UnknownInvitation
from vho.web import notices
from vho.web.problems import NextStep, Problem, show

pages = Blueprint("joining", __name__, url_prefix="/join")


@pages.get("/<token>")
def offer(token: str) -> str:
    with gate.reading() as work:
        invitation = invitations.find_by_token(work, token)
        return render_template(
            "administrators/join.html",
            invitation=invitation,
            summary=SUMMARIES[invitation.role],
            known_as=work.actor.name,
            obstacle=invitations.why_not_accept(work, invitation, _invitee()),
            takes_new_password=invitations.takes_new_password(work, invitation, _invitee()),
        )


@pages.post("/<token>")
def accept(token: str) -> ResponseReturnValue:
    with gate.writing() as work:
        link = invitations.accept(work, token, _invitee())
    if link:
        return redirect(link.url, 303)
    notice = _("Welcome. The role is yours: from now on, sign in here with this same account.")
    return notices.done(notice, "start.index")


@pages.errorhandler(UnknownInvitation)
def _gone(_refusal: UnknownInvitation) -> ResponseReturnValue:
    advice = _("It has been used or withdrawn, or has lapsed. If you have not accepted it yet, ask for a new one.")
    way = NextStep(_("Go to the admin pages"), url_for("start.index"))
    return show(Problem(404, _("This invitation no longer works"), advice, way))


def _invitee() -> Account | int:
    return gate.session().account or gate.session().administrator_id or 0
