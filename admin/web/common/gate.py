"""Authenticates every admin request. A page needs a session and a role unless its blueprint is exempt here."""

from contextlib import AbstractContextManager
from typing import cast

from flask import g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.consequences import rehearsal
from vho.core import clock_guard
from vho.core.actors import Actor
from vho.core.i18n import _
from vho.core.work import Work
from vho.people.roles import custody, queries
from vho.protocols.admin_auth import sessions as admin_sessions
from vho.protocols.admin_auth.sessions import AdminSession
from vho.signon.sessions import IDLE_PRECISION
from vho.web import cookies, current, languages
from vho.web.problems import NextStep, Problem, show

COOKIE = "admin"
OPEN_BLUEPRINTS = frozenset({"sign_in"})
ROLELESS_BLUEPRINTS = frozenset({"joining"})
"""These need a session, but no role."""


def admit() -> ResponseReturnValue | None:
    if request.endpoint is None or request.blueprint in OPEN_BLUEPRINTS:
        return None
    runtime = current.runtime()
    with runtime.reading() as work:
        found = admin_sessions.resume(work, cookies.read(COOKIE))
        if found and found.actor(None).is_operator:
            g.clock_leap = clock_guard.leap(work)
    if found is None:
        return _ask_to_sign_in()
    g.admin_session = found
    languages.prefer(found.account.language if found.account else None)
    if not found.grants and (request.blueprint or "").rpartition(".")[2] not in ROLELESS_BLUEPRINTS:
        with runtime.reading() as work:
            awaits = found.account is not None and custody.awaits_credentials(work, found.account.id)
            suspended = queries.suspended_for(work, found.actor_name)
        return render_template("common/no_role.html", awaits_credentials=awaits, suspended=suspended), 403
    if work.now - found.last_seen_at >= IDLE_PRECISION:
        with writing() as work:
            admin_sessions.touch(work, found)
    return None


def session() -> AdminSession:
    return cast(AdminSession, g.admin_session)


def actor() -> Actor:
    return session().actor(request.remote_addr)


def reading() -> AbstractContextManager[Work]:
    return current.runtime().reading(actor())


def writing() -> AbstractContextManager[Work]:
    return current.runtime().writing(actor())


def rehearse(verb: rehearsal.Verb) -> rehearsal.Outlook:
    return rehearsal.outlook(current.runtime(), actor(), verb)


def _ask_to_sign_in() -> ResponseReturnValue:
    wanted = f"{request.path}?{request.query_string.decode('latin-1')}".removesuffix("?")
    url = url_for("sign_in.begin", next=None if wanted == "/admin" else wanted)
    if request.method in ("GET", "HEAD"):
        return redirect(url, 303)
    advice = _(
        "Your session had ended, so nothing was saved. To keep what you typed, sign in again in a new tab, "
        "then go back in this one and send the form again."
    )
    return show(Problem(403, _("Nothing was saved"), advice, NextStep(_("Sign in again"), url)))
