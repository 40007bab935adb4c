"""Moving a person: choose the organisation, see what they would keep and lose, and confirm."""

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from admin.consequences.rehearsal import Outlook
from admin.web.common import gate
from admin.web.common.fields import organisation_choices
from admin.web.people.views import done
from vho.attributes.vocabulary import AFFILIATIONS
from vho.core import stale
from vho.core.actors import Right
from vho.core.errors import NotAllowed, NotFound, Refusal
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import transfer
from vho.people.organisations import organisations
from vho.web import current
from vho.web.forms import Form, SelectField, StampField

pages = Blueprint("transfer", __name__, url_prefix="/admin/people/<username>/move")


class TransferForm(Form):
    to = SelectField(_("New organisation"))
    seen = StampField()


@pages.get("", endpoint="form")
def preview(username: str) -> str:
    return _page(username, TransferForm(request.args))


@pages.post("")
def move(username: str) -> ResponseReturnValue:
    form = TransferForm()
    try:
        with gate.writing() as work:
            account, target = _movable(work, username), organisations.find(work, form.to.data)
            # A second press of the button finds them there already.
            if account.organisation_id != target.id:
                transfer.move(work, account, target, seen=form.seen.data)
    except (NotAllowed, NotFound):
        raise
    except Refusal as refusal:
        form.add_error("to", refusal.reason)
        return _page(username, form), 409
    name = target.name_in(current.language())
    return done(account, _("{username} now belongs to {organisation}.", username=account.username, organisation=name))


def _movable(work: Work, username: str) -> Account:
    account = accounts.find(work, username)
    work.actor.require_operator()
    return account


def _page(username: str, form: TransferForm) -> str:
    with gate.reading() as work:
        account, target, plan = _movable(work, username), None, None
        try:
            target = organisations.find(work, form.to.data) if form.to.data else None
            plan = transfer.plan(work, account, target) if target else None
        except Refusal as refusal:
            form.add_error("to", refusal.reason)
        active = (one for one in organisations.open_to(work, Right.OPERATE) if not one.suspended_at)
        form.to.choices = organisation_choices(one for one in active if one.id != account.organisation_id)
    form.seen.data = stale.stamp(plan)
    if target and plan:
        outlook = gate.rehearse(lambda work: transfer.move(work, account, target))
    else:
        outlook = Outlook(transfer.why_not_move(account))
    return render_template(
        "people/transfer.html",
        outlook=outlook,
        today=work.today,
        form=None if outlook.obstacle else form,
        account=account,
        target=target,
        plan=plan,
        affiliations=AFFILIATIONS,
    )
