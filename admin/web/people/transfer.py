"""Moving a person: choose the organisation, see what they would keep and lose, and confirm."""

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from vho.attributes.catalogue import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.errors import NotAllowed, NotFound, Refusal
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import transfer
from vho.people.organisations import organisations
from vho.web import current, notices

pages = Blueprint("moving", __name__, url_prefix="/admin/people/<username>/move")


@pages.get("")
def form(username: str) -> str:
    return _form(username, request.args.get("to", ""))


@pages.post("")
def move(username: str) -> ResponseReturnValue:
    slug = request.form.get("to", "")
    try:
        with gate.writing() as work:
            account, target = _movable(work, username), organisations.find(work, slug)
            # A second press of the button finds them there already.
            if account.organisation_id != target.id:
                transfer.move(work, account, target, seen=request.form.get("seen", ""))
    except (NotAllowed, NotFound):
        raise
    except Refusal as refusal:
        return _form(username, slug, refusal.reason), 409
    place = target.name_in(current.language())
    notices.say(_("{username} now belongs to {organisation}.", username=account.username, organisation=place))
    return redirect(url_for("people.person", username=account.username), 303)


def _movable(work: Work, username: str) -> Account:
    account = accounts.find(work, username)
    work.actor.require_operator()
    return account


def _form(username: str, slug: str, fault: Phrase | str | None = None) -> str:
    with gate.reading() as work:
        account, target, plan = _movable(work, username), None, None
        try:
            target = organisations.find(work, slug) if slug else None
            plan = transfer.plan(work, account, target) if target else None
        except Refusal as refusal:
            fault = refusal.reason
        choices = {
            place.slug: place.name_in(current.language())
            for place in organisations.open_to(work, Right.OPERATE)
            if place.id != account.organisation_id and not place.suspended_at
        }
    return render_template(
        "people/transfer.html",
        account=account,
        choices=choices,
        target=target,
        plan=plan,
        seen=stale.stamp(plan),
        affiliations=AFFILIATIONS,
        faults={"to": fault} if fault else {},
    )
