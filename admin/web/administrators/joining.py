"""Accepting an invitation. These pages need a session, but no role."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.core.i18n import _
from vho.people.accounts.accounts import Account
from vho.people.administrators import invitations
from vho.people.administrators.invitations import SUMMARIES, UnknownInvitation
from vho.web import current, notices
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


def before_sign_in(wanted: str) -> ResponseReturnValue | None:
    """If `wanted` is an invitation, says which account it takes: a bare password page would be a dead end."""
    token = wanted.removeprefix("/admin/join/")
    if token == wanted:
        return None
    with current.runtime().reading() as work:
        try:
            invitation = invitations.find_by_token(work, token.partition("?")[0])
        except UnknownInvitation as unknown:
            return _gone(unknown)
        return render_template(
            "administrators/before_joining.html",
            invitation=invitation,
            summary=SUMMARIES[invitation.role],
            way_in=url_for("sign_in.begin", entityID=work.settings.idp_entity_id, next=wanted),
        )


@pages.errorhandler(UnknownInvitation)
def _gone(_refusal: UnknownInvitation) -> ResponseReturnValue:
    advice = _("It has been used or withdrawn, or has lapsed. If you have not accepted it yet, ask for a new one.")
    way = NextStep(_("Go to the admin pages"), url_for("start.index"))
    return show(Problem(404, _("This invitation no longer works"), advice, way))


def _invitee() -> Account | int:
    return gate.session().account or gate.session().administrator_id or 0
