"""Making a one-time link, and showing it once. It crosses the redirect sealed in a cookie, never in an address."""

import json
from base64 import urlsafe_b64decode, urlsafe_b64encode
from datetime import timedelta
from typing import Any

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue
from pydantic import TypeAdapter

from admin.web import gate
from vho.people import accounts, links
from vho.people.accounts import Account
from vho.people.links import IssuedLink
from vho.refusals import NotAllowed
from vho.secret import WrongSecret
from vho.web import cookies, current

pages = Blueprint("links", __name__, url_prefix="/admin/people/<username>")

LINK = TypeAdapter(IssuedLink)
PURPOSE = "link on its way to an administrator"
CARRIED_FOR = timedelta(minutes=5)


@pages.get("/new-link")
def confirm(username: str) -> str:
    return render_template("new_link.html", account=_linkable(username))


@pages.post("/new-link")
def issue(username: str) -> ResponseReturnValue:
    with gate.writing() as work:
        account = accounts.find(work, username)
        link = links.issue(work, account)
    return hand_over(account, link, is_new=False)


@pages.get("/link")
def show(username: str) -> str:
    account = _linkable(username)
    parcel = _unsealed(cookies.read(_cookie(account)))
    cookies.remove(_cookie(account))
    if parcel.get("for") != [gate.session().id, account.id]:
        return render_template("link_gone.html", account=account)
    link = LINK.validate_python(parcel["link"])
    return render_template("link.html", account=account, link=link, is_new=parcel["is_new"])


def hand_over(account: Account, link: IssuedLink, *, is_new: bool) -> ResponseReturnValue:
    parcel = {"for": [gate.session().id, account.id], "link": LINK.dump_python(link, mode="json"), "is_new": is_new}
    sealed = current.runtime().secret.seal(PURPOSE, json.dumps(parcel).encode())
    cookies.write(_cookie(account), urlsafe_b64encode(sealed).decode(), CARRIED_FOR)
    return redirect(url_for("links.show", username=account.username), 303)


def _linkable(username: str) -> Account:
    with gate.reading() as work:
        account = accounts.find(work, username)
        if not links.may_issue(work, account):
            raise NotAllowed()
    return account


def _cookie(account: Account) -> str:
    return f"admin-link-{account.id}"


def _unsealed(cookie: str | None) -> dict[str, Any]:
    try:
        return dict(json.loads(current.runtime().secret.unseal(PURPOSE, urlsafe_b64decode(cookie or ""))))
    except (ValueError, WrongSecret):
        return {}
