"""The person's second factors: listing, adding, renaming and removing them, and making recovery codes."""

from flask import Blueprint, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from idp import session_cookie
from idp.account import gate
from idp.factors import enrolment
from vho.core.i18n import _
from vho.people.accounts.accounts import Account
from vho.people.mfa import inventory, passkeys
from vho.people.mfa.inventory import Factor, Inventory
from vho.web import notices
from vho.web.forms import Form, StringField

pages = Blueprint("factors", __name__, url_prefix="/account/factors")

FEW_CODES = 3


class RenameForm(Form):
    name = StringField(_("Name"), **enrolment.NAME_ATTRIBUTES)


@pages.get("")
def index() -> str:
    with gate.writing() as (work, session):
        held = inventory.of(work, session.account)
        return render_template(
            "account/factors/index.html",
            account=session.account,
            held=held,
            is_required=session.account.must_use_factor(work.today),
            has_few_codes=held.recovery_codes <= FEW_CODES,
            offers_passkeys=passkeys.is_available(work.settings),
        )


@pages.route("/app", methods=["GET", "POST"])
def app() -> ResponseReturnValue:
    form = enrolment.EnrolmentForm()
    if form.is_submitted():
        with form.catching():
            return _add()
    with gate.writing_after_reauth() as (work, session):
        offered = enrolment.new_app(work, session.account)
    form.code.data = ""
    return render_template("account/factors/app.html", account=session.account, app=offered, form=form)


@pages.route("/passkey", methods=["GET", "POST"])
def passkey() -> ResponseReturnValue:
    form = enrolment.EnrolmentForm()
    if form.is_submitted():
        with form.catching():
            return _add()
    with gate.writing_after_reauth() as (work, session):
        options = enrolment.new_passkey(work, session.account) or abort(404)
    return render_template("account/factors/passkey.html", account=session.account, options=options, form=form)


@pages.route("/codes", methods=["GET", "POST"])
def codes() -> ResponseReturnValue:
    with gate.writing_after_reauth() as (work, session):
        if not session.account.has_factor:
            return _to_the_list()
        if request.method != "POST":
            return render_template("account/factors/new_codes.html", account=session.account)
        return _show_codes(session.account, inventory.renew_recovery_codes(work, session))


@pages.route("/<int:factor_id>/rename", methods=["GET", "POST"])
def rename(factor_id: int) -> ResponseReturnValue:
    with gate.writing() as (work, session):
        factor = _among(inventory.of(work, session.account), factor_id)
    form = RenameForm(obj=factor)
    if form.is_submitted():
        with form.catching():
            with gate.writing() as (work, session):
                inventory.rename(work, session, factor_id, form.name.data)
            notices.say(_("The name is saved."))
            return _to_the_list()
    return render_template("account/factors/rename.html", account=session.account, factor=factor, form=form)


@pages.route("/<int:factor_id>/remove", methods=["GET", "POST"])
def remove(factor_id: int) -> ResponseReturnValue:
    with gate.writing_after_reauth() as (work, session):
        account, held = session.account, inventory.of(work, session.account)
        factor, is_last = _among(held, factor_id), len(held.factors) == 1
        is_needed = inventory.is_last_required(work, account)
        if request.method != "POST" or is_needed:
            return render_template(
                "account/factors/remove.html", account=account, factor=factor, is_last=is_last, is_needed=is_needed
            )
        session_cookie.stay_signed_in(work, session, inventory.remove(work, session, factor_id))
    notices.say(_("The second factor is removed, and your other sessions have ended."))
    return _to_the_list()


def _add() -> ResponseReturnValue:
    with gate.writing_after_reauth() as (work, session):
        if enrolment.is_done_already(work, session.account):
            notices.say(_("This second factor has been added already."))
            return _to_the_list()
        enrolled = enrolment.finish(work, session)
        if not session.account.has_factor:
            session_cookie.add_factor(work, session, enrolled)
    notices.say(_("The second factor is added."))
    return _show_codes(enrolled.account, enrolled.recovery_codes) if enrolled.recovery_codes else _to_the_list()


def _show_codes(account: Account, made: list[str]) -> str:
    return render_template("account/factors/codes.html", account=account, codes=made)


def _among(held: Inventory, factor_id: int) -> Factor:
    return next((factor for factor in held.factors if factor.id == factor_id), None) or abort(404)


def _to_the_list() -> ResponseReturnValue:
    return redirect(url_for(".index"), 303)
