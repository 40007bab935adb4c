"""Mailing, showing and withdrawing activation and password reset links."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter

from admin.web.common import gate, secret_flash
from admin.web.letters import print_view
from admin.web.people.views import another_like, done
from vho.core import outbox
from vho.core.actors import Right
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.accounts import accounts
from vho.people.accounts.accounts import Account
from vho.people.activation import invitations, links
from vho.people.activation.letters import Letter, PrintRun
from vho.people.activation.links import IssuedLink, Purpose
from vho.people.credentials import email_verification
from vho.people.roles import custody, roles

pages = Blueprint("links", __name__, url_prefix="/admin/people/<username>")

LINK = TypeAdapter(IssuedLink)


@pages.get("/new-link")
def confirm(username: str) -> str:
    account = linkable(username)
    with gate.reading() as work:
        ends_factors = account.has_factor and custody.awaits_credentials(work, account.id)
        return _confirmation(
            work, "people/new_link.html", account, obstacle=links.why_no_link(account), ends_factors=ends_factors
        )


@pages.post("/new-link")
def issue(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        account = accounts.find(work, username)
        link = links.issue(work, account)
    return hand_over(account, link)


@pages.get("/link")
def show(username: str) -> str:
    account = linkable(username)
    flashed = secret_flash.collect(_cookie(account))
    if flashed is None:
        return render_template("people/link_gone.html", account=account)
    link = LINK.validate_python(flashed["link"])
    with gate.reading() as work:
        another = another_like(work, account, flashed["way"]) if flashed["way"] else None
    if link.purpose is Purpose.LETTER:
        back = url_for("people.person", username=account.username)
        return print_view.render(
            PrintRun([Letter(account, link)]), back_url=back, back_label=account.name, another=another
        )
    can_mail = outbox.is_enabled(work.settings)
    return render_template("people/link.html", account=account, link=link, another=another, can_mail=can_mail)


@pages.get("/mail-link")
def confirm_mail(username: str) -> str:
    with gate.reading() as work:
        account = accounts.find(work, username)
        work.actor.require(Right.SEND_LINKS, account.organisation_id)
        return _confirmation(
            work,
            "people/mail_link.html",
            account,
            obstacle=links.why_not_mail(work, account),
            may_link=links.may_issue(work, account),
            has_no_link=bool(links.why_no_link(account)),
        )


@pages.post("/mail-link")
def mail(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        links.send(work, account := accounts.find(work, username))
    return done(account, _("The mail to {username} is on its way.", username=account.username))


@pages.get("/withdraw")
def confirm_withdrawal(username: str) -> str:
    account = linkable(username)
    with gate.reading() as work:
        return render_template("people/withdraw_link.html", account=account, invitation=invitations.of(work, account))


@pages.post("/withdraw")
def withdraw(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        links.withdraw(work, account := accounts.find(work, username))
    return done(account, _("The invitation of {username} is withdrawn.", username=account.username))


def hand_over(account: Account, link: IssuedLink, *, way: str | None = None) -> ResponseReturnValue:
    """Redirects to the page that shows the link once. `way` is the registration form's choice, for a new person."""
    secret_flash.send(_cookie(account), {"link": LINK.dump_python(link, mode="json"), "way": way})
    return redirect(url_for("links.show", username=account.username), 303)


def linkable(username: str) -> Account:
    with gate.reading() as work:
        account = accounts.find(work, username)
        roles.require_may_act_on(work, account, links.right_to_see(account))
    return account


def _confirmation(work: Work, template: str, account: Account, **facts: object) -> str:
    return render_template(
        template,
        account=account,
        today=work.today,
        expires_at=links.expiry(work, account, Purpose.ACTIVATE),
        pending_address=email_verification.pending_address(work, account),
        **facts,
    )


def _cookie(account: Account) -> str:
    return f"admin-link-{account.id}"
