"""A form that is sent twice has the result of one: the second request gets the answer to the first.

A browser drops the first response, with its cookies, when a second tap comes before the next page. A reload sends
the form that led to the page again.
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
    before_render_template,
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

TAPS = timedelta(seconds=10)
"""A redirect is repeated for so long. Whoever goes back later and sends the same again means it."""
RELOADS = timedelta(minutes=10)
MOST_ANONYMOUS_BYTES, MOST_ANONYMOUS_REDIRECT_BYTES = 6000, 1500
"""A stranger's request stores 8 kB at most, and a redirect may have stored an artifact too."""
CARRIED = ("_flashes", "next", "last")
"""What a view leaves in the forms' cookie. The cookie itself is not repeated, since it may have recorded more since."""


class Answer(BaseModel):
    status: int
    headers: list[tuple[str, str]]
    page: str
    carried: dict[str, list[tuple[str, str]] | dict[str, str] | str]
    forms_leave: bool
    has_faults: bool
    holders: list[str]
    """The browser's session and visit, as they were before the answer and after it."""
    session: str | None
    """The cookie of the session that was alive then."""
    lasts: list[str | None] | None
    """The mark of the browser's last form, before the answer and after it. Only a redirect depends on that."""


@dataclass(frozen=True, kw_only=True)
class Repeats:
    cookie: str
    """The one that names this application's session."""
    is_alive: Callable[[Work, str], bool]
    signing_in: Collection[str] = ()
    """Endpoints where a refusal counts too. They see a form that has no answer to repeat, and must ask `is_resent`."""
    stepping: Collection[str] = ()
    """Endpoints whose GET spends something."""
    claiming: Collection[str] = ()
    """Endpoints that begin with `writing`. The others' forms are claimed in a transaction of their own."""
    keyed_by: Mapping[str, str] = field(default_factory=dict)
    """For an endpoint whose form is a SAML message, the cookie that takes the place of the key."""

    def guard(self, app: Flask) -> None:
        """Call it after whatever else may turn a request away."""
        app.extensions["repeats"] = self
        app.before_request(self._begin)
        before_render_template.connect(_note_faults, app)
        app.after_request(self._end)

    def _begin(self) -> None:
        g.to_claim = self._submission()
        if request.endpoint not in self.claiming:
            claim()

    @contextmanager
    def _claiming(self, sent: Submission) -> Iterator[Work]:
        try:
            with idempotency.claiming(current.runtime(), current.visitor(), sent.identity) as (work, kept):
                answer = Answer.model_validate_json(zlib.decompress(kept)) if kept else None
                if answer and answer.lasts and session.get("last") not in answer.lasts:
                    idempotency.claim_anew(work, sent.identity)  # Suspend, resume, suspend: no second tap.
                    answer = None
                self._stop_if_answered(work, sent, answer)
                yield work
        except idempotency.StillAtWork:
            form_keys.record(sent)
            advice = _("It was sent twice, and we are still working on the first. Wait a little, and reload this page.")
            abort(problems.about_the_form(503, _("This form is on its way"), advice))
        g.claimed = None if answer else sent

    def _stop_if_answered(self, work: Work, sent: Submission, answer: Answer | None) -> None:
        is_signing_in = request.endpoint in self.signing_in
        is_known = form_keys.is_recorded(sent) or (is_signing_in and form_keys.may_be_forgotten(sent))
        # A browser that knows of a wrong guess has shown its page, so this is no second tap.
        if answer and self._is_for_this_visitor(work, answer) and not (answer.has_faults and is_known):
            abort(_repeat(answer))
        g.is_resent = is_known or answer is not None or form_keys.is_late(sent)
        if g.is_resent and "submission" in g and not is_signing_in:
            advice = _("Sending it again has changed nothing, and has not replaced any codes or letters that you got.")
            abort(problems.about_the_form(409, _("This form has been sent already"), advice))

    def _submission(self) -> Submission | None:
        if cookie := self.keyed_by.get(request.endpoint or ""):
            key = cookies.read(cookie)
        elif request.method != "GET" or request.endpoint not in self.stepping:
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
                    self._settle(work, g.claimed, response)
            except storage.OUTAGES as outage:  # The work is committed, so its answer must still go out.
                log.error("Cannot keep the answer to a form: %s", storage.cause_of(outage))
        return response

    def _settle(self, work: Work, claimed: Submission, response: Response) -> None:
        """A refusal, a form with faults and a download have changed nothing, and are simply made again."""
        is_worth_keeping = _is_done(response) or (_is_answer(response) and request.endpoint in self.signing_in)
        if is_worth_keeping and (packed := self._packed(work, cookies.set_on(response))):
            idempotency.keep(work, claimed.identity, packed, RELOADS if _is_result_page(response) else TAPS)
        else:
            idempotency.release(work, claimed.identity)
        g.settled = response

    def _packed(self, work: Work, response: Response) -> bytes | None:
        lasts = None
        if "submission" in g:
            lasts = [session.get("last"), secrets.token_urlsafe(6)]
            session["last"] = lasts[1]
        token = cookies.left(self.cookie)
        answer = Answer(
            status=response.status_code,
            headers=response.headers.to_wsgi_list(),
            page=response.get_data(as_text=True),
            carried={name: session[name] for name in CARRIED if name in session},
            forms_leave=g.get("forms_leave", False),
            has_faults="has_faults" in g,
            holders=[self._holder(cookies.read), self._holder(cookies.left)],
            session=token if token and self.is_alive(work, token) else None,
            lasts=lasts if response.location else None,
        )
        packed = zlib.compress(answer.model_dump_json().encode())
        most = MOST_ANONYMOUS_REDIRECT_BYTES if response.location else MOST_ANONYMOUS_BYTES
        return packed if answer.session or len(packed) <= most else None

    def _holder(self, read: Callable[[str], str | None]) -> str:
        return f"{read(self.cookie) or ''} {read(visits.COOKIE) or ''}"

    def _is_for_this_visitor(self, work: Work, answer: Answer) -> bool:
        """Nobody has signed in or out here since, and the session has not been ended from elsewhere."""
        is_same_browser = self._holder(cookies.read) in answer.holders
        return is_same_browser and (answer.session is None or self.is_alive(work, answer.session))


def writing() -> AbstractContextManager[Work]:
    """The first transaction of a `claiming` view. The claim then costs no commit, and a refusal leaves none behind."""
    sent = g.pop("to_claim", None)
    return _installed()._claiming(sent) if sent else current.runtime().writing(current.visitor())


def claim() -> None:
    """For a `claiming` view that has no work to put beside the claim."""
    if g.get("to_claim"):
        with writing():
            pass


def keep(work: Work, response: Response) -> Response:
    """Stores the view's answer with its last work, which saves a commit."""
    if claimed := g.get("claimed"):
        _installed()._settle(work, claimed, response)
    return response


def is_resent() -> bool:
    """The form has been answered before. Whoever sends it again may not be the one who filled it in."""
    return bool(g.get("is_resent"))


def only_looks() -> None:
    """For a form that changes nothing, and whose page a reload should bring up to date."""
    g.only_looks = True


def identify() -> None:
    """Before a request can be turned away. Only a form that has passed the CSRF check counts."""
    if g.get("csrf_valid") and (key := request.form.get(form_keys.FIELD)):
        g.submission = form_keys.submission(key)


def go_on_at(url: str) -> Response:
    """Redirects to a `stepping` endpoint. That GET belongs to the form, since the second tap may land during it."""
    if g.get("claimed"):
        session["next"] = {url.removeprefix(request.script_root): new_token()}
    return make_response(redirect(url, 303))


def _installed() -> Repeats:
    return cast(Repeats, current_app.extensions["repeats"])


def _is_answer(response: Response) -> bool:
    return response.status_code < 400 and response.mimetype == "text/html" and not is_resent()


def _is_done(response: Response) -> bool:
    return _is_answer(response) and "has_faults" not in g and "only_looks" not in g


def _is_result_page(response: Response) -> bool:
    return "submission" in g and _is_done(response) and not response.location


def _repeat(answer: Answer) -> Response:
    session.update(answer.carried)
    g.forms_leave = answer.forms_leave
    return Response(answer.page, answer.status, answer.headers)


def _note_faults(_app: Flask, context: dict[str, object], **_rest: object) -> None:
    if context.get("faults"):
        g.has_faults = True
