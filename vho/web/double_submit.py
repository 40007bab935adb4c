"""Protection against double submits: a duplicate of a form gets the first request's response replayed.

After a double click the browser drops the first response, with its cookies. A reload sends the form that led to the
page again.
"""

import logging
import secrets
import zlib
from collections.abc import Callable, Collection, Iterator, Mapping
from contextlib import AbstractContextManager, contextmanager
from dataclasses import dataclass, field
from datetime import timedelta
from typing import cast

from flask import (
    Flask,
    Response,
    abort,
    current_app,
    g,
    make_response,
    redirect,
    request,
    session,
)
from pydantic import BaseModel

from vho.core.db import storage
from vho.core.i18n import _
from vho.core.secret import new_token
from vho.core.work import Work
from vho.web import cookies, current, form_keys, idempotency, problems, visits
from vho.web.form_keys import Submission

log = logging.getLogger("vho.web")

DOUBLE_CLICK_WINDOW = timedelta(seconds=10)
"""How long a redirect is replayed. Submitting the same form again after that is taken to be deliberate."""
RELOAD_WINDOW = timedelta(minutes=10)
MOST_ANONYMOUS_BYTES, MOST_ANONYMOUS_REDIRECT_BYTES = 6000, 1500
"""An anonymous request may store 8 kB at most, and a redirect may have stored an artifact too."""
REPLAYED_SESSION_KEYS = ("_flashes", "next", "last")
"""The session keys that are replayed. The whole session cookie is not, since it may have recorded more since."""


class StoredResponse(BaseModel):
    """The field names are stored, so they stay."""

    status: int
    headers: list[tuple[str, str]]
    page: str
    carried: dict[str, list[tuple[str, str]] | dict[str, str] | str]
    """The values of `REPLAYED_SESSION_KEYS`."""
    forms_leave: bool
    """Whether the Content Security Policy lets the page's forms post to another site."""
    has_faults: bool
    """Whether the page shows validation errors."""
    holders: list[str]
    """The session and visit cookies, before and after the response."""
    session: str | None
    """The token of the session that was live after the response, if any."""
    lasts: list[str | None] | None
    """The nonce of the browser's last submission, before and after the response. Only redirects have it."""


@dataclass(frozen=True, kw_only=True)
class DoubleSubmitGuard:
    cookie: str
    """The name of this application's session cookie."""
    is_alive: Callable[[Work, str], bool]
    signing_in: Collection[str] = ()
    """Sign-in endpoints. Their failures are replayed too, and their views must check `is_resent`."""
    state_changing_gets: Collection[str] = ()
    """Endpoints whose GET changes state."""
    claiming: Collection[str] = ()
    """Endpoints whose views begin with `writing`. For the others, the claim gets a transaction of its own."""
    keyed_by: Mapping[str, str] = field(default_factory=dict)
    """For endpoints that receive a SAML message: the cookie that serves as the idempotency key."""

    def guard(self, app: Flask) -> None:
        """Installs the hooks. Call it after registering every other hook that may reject a request."""
        app.extensions["double_submit"] = self
        app.before_request(self._begin)
        app.after_request(self._end)

    def _begin(self) -> None:
        g.to_claim = self._submission()
        if request.endpoint not in self.claiming:
            claim()

    @contextmanager
    def _claiming(self, sent: Submission) -> Iterator[Work]:
        try:
            with idempotency.claiming(current.runtime(), current.visitor(), sent.identity) as (work, kept):
                stored = StoredResponse.model_validate_json(zlib.decompress(kept)) if kept else None
                if stored and stored.lasts and session.get("last") not in stored.lasts:
                    idempotency.reclaim(work, sent.identity)  # Suspend, resume, suspend is no duplicate.
                    stored = None
                self._reject_duplicate(work, sent, stored)
                yield work
        except idempotency.StillRunning:
            form_keys.record(sent)
            advice = _("It was sent twice, and we are still working on the first. Wait a little, and reload this page.")
            abort(problems.show_form_problem(503, _("This form is on its way"), advice))
        g.claimed = None if stored else sent

    def _reject_duplicate(self, work: Work, sent: Submission, stored: StoredResponse | None) -> None:
        is_signing_in = request.endpoint in self.signing_in
        is_known = form_keys.is_recorded(sent) or (is_signing_in and form_keys.may_be_forgotten(sent))
        # If the browser has recorded a failed attempt, it has shown the response, so this is no double click.
        if stored and self._is_for_this_visitor(work, stored) and not (stored.has_faults and is_known):
            abort(_replay(stored))
        g.is_resent = is_known or stored is not None or form_keys.is_late(sent)
        if g.is_resent and "submission" in g and not is_signing_in:
            advice = _("Sending it again has changed nothing, and has not replaced any codes or letters that you got.")
            abort(problems.show_form_problem(409, _("This form has been sent already"), advice))

    def _submission(self) -> Submission | None:
        if cookie := self.keyed_by.get(request.endpoint or ""):
            key = cookies.read(cookie)
        elif request.method != "GET" or request.endpoint not in self.state_changing_gets:
            return cast(Submission | None, g.get("submission"))
        elif request.path in session.get("next", {}):
            key = session.pop("next")[request.path]
        else:
            key = request.args.get(form_keys.FIELD)
        return form_keys.submission(key) if key else None

    def _end(self, response: Response) -> Response:
        sent = g.get("submission")
        if sent and (request.endpoint in self.signing_in or _is_result_page(response)):
            form_keys.record(sent)
        if g.get("claimed") and response is not g.get("settled"):
            try:
                with current.runtime().writing() as work:
                    self._store_or_release(work, g.claimed, response)
            except storage.OUTAGES as outage:  # The change is committed, so the response must go out.
                log.error("Cannot keep the answer to a form: %s", storage.cause_of(outage))
        return response

    def _store_or_release(self, work: Work, claimed: Submission, response: Response) -> None:
        """Stores the response or releases the claim. Errors and downloads change nothing, so they run again."""
        is_worth_keeping = _has_changed_state(response) or (
            _is_fresh_page(response) and request.endpoint in self.signing_in
        )
        if is_worth_keeping and (packed := self._serialise(work, cookies.set_on(response))):
            idempotency.keep(
                work, claimed.identity, packed, RELOAD_WINDOW if _is_result_page(response) else DOUBLE_CLICK_WINDOW
            )
        else:
            idempotency.release(work, claimed.identity)
        g.settled = response

    def _serialise(self, work: Work, response: Response) -> bytes | None:
        lasts = None
        if "submission" in g:
            lasts = [session.get("last"), secrets.token_urlsafe(6)]
            session["last"] = lasts[1]
        token = cookies.read_updated(self.cookie)
        stored = StoredResponse(
            status=response.status_code,
            headers=response.headers.to_wsgi_list(),
            page=response.get_data(as_text=True),
            carried={name: session[name] for name in REPLAYED_SESSION_KEYS if name in session},
            forms_leave=g.get("forms_leave", False),
            has_faults="has_errors" in g,
            holders=[self._browser_cookies(cookies.read), self._browser_cookies(cookies.read_updated)],
            session=token if token and self.is_alive(work, token) else None,
            lasts=lasts if response.location else None,
        )
        packed = zlib.compress(stored.model_dump_json().encode())
        most = MOST_ANONYMOUS_REDIRECT_BYTES if response.location else MOST_ANONYMOUS_BYTES
        return packed if stored.session or len(packed) <= most else None

    def _browser_cookies(self, read: Callable[[str], str | None]) -> str:
        return f"{read(self.cookie) or ''} {read(visits.COOKIE) or ''}"

    def _is_for_this_visitor(self, work: Work, stored: StoredResponse) -> bool:
        """Whether nobody has signed in or out in this browser since, and the session is still live."""
        is_same_browser = self._browser_cookies(cookies.read) in stored.holders
        return is_same_browser and (stored.session is None or self.is_alive(work, stored.session))


def writing() -> AbstractContextManager[Work]:
    """The first transaction of a `claiming` view. It holds the claim, which saves a commit and rolls back with it."""
    sent = g.pop("to_claim", None)
    return _installed()._claiming(sent) if sent else current.runtime().writing(current.visitor())


def claim() -> None:
    """Claims the form in a transaction of its own, for a `claiming` view that does not call `writing`."""
    if g.get("to_claim"):
        with writing():
            pass


def keep(work: Work, response: Response) -> Response:
    """Stores the response in the view's last transaction, which saves a commit."""
    if claimed := g.get("claimed"):
        _installed()._store_or_release(work, claimed, response)
    return response


def is_resent() -> bool:
    """Whether this form was submitted before. The sender may then not be the person who filled it in."""
    return bool(g.get("is_resent"))


def mark_read_only() -> None:
    """Marks a form as read-only, so that a reload runs it again instead of replaying its response."""
    g.is_read_only = True


def identify() -> None:
    """Identifies the submission, before any hook can reject it. Only a form that passed the CSRF check counts."""
    if g.get("csrf_valid") and (key := request.form.get(form_keys.FIELD)):
        g.submission = form_keys.submission(key)


def redirect_to_step(url: str) -> Response:
    """Redirects to one of `state_changing_gets`. It gets a key too, since a double click may arrive during it."""
    if g.get("claimed"):
        session["next"] = {url.removeprefix(request.script_root): new_token()}
    return make_response(redirect(url, 303))


def session_cookie() -> str:
    """The name of this application's session cookie."""
    return _installed().cookie


def _installed() -> DoubleSubmitGuard:
    return cast(DoubleSubmitGuard, current_app.extensions["double_submit"])


def _is_fresh_page(response: Response) -> bool:
    return response.status_code < 400 and response.mimetype == "text/html" and not is_resent()


def _has_changed_state(response: Response) -> bool:
    return _is_fresh_page(response) and "has_errors" not in g and "is_read_only" not in g


def _is_result_page(response: Response) -> bool:
    return "submission" in g and _has_changed_state(response) and not response.location


def _replay(stored: StoredResponse) -> Response:
    session.update(stored.carried)
    g.forms_leave = stored.forms_leave
    return Response(stored.page, stored.status, stored.headers)
