"""The key that makes each showing of a form unique, and the browser's own record of the forms that it has sent.

The record is in the signed cookie that holds the CSRF token. So it lasts exactly as long as the forms do, needs no
database, and also covers an attempt that was refused without storing anything.
"""

import hashlib
import json
import secrets
from dataclasses import dataclass

from flask import g, request, session

from vho.web import cookies, current

FIELD = "form_key"
MOST_RECORDED = 50
"""Each takes about 30 bytes of the cookie."""
SENDING_COOKIE = "sending"
"""pages.js puts the key of a sign-in form in it for a few seconds, when the button is pressed."""


@dataclass(frozen=True)
class Submission:
    key: str
    identity: str
    """The same for two requests only if the key, the address and all that they send are the same."""


def new() -> str:
    """One for a whole page. It begins with the number of forms that were recorded before."""
    if FIELD not in g:
        g.form_key = f"{session.get('recorded', 0)}.{secrets.token_urlsafe(16)}"
    return str(g.form_key)


def submission(key: str) -> Submission:
    files = []
    for name, file in request.files.items(multi=True):
        files.append((name, file.filename, hashlib.sha256(file.read()).hexdigest()))
        file.seek(0)
    return Submission(key, json.dumps([key, request.method, request.full_path, list(request.form.lists()), files]))


def record(sent: Submission) -> None:
    """Sending a form again takes its earlier content out of the browser's history, so the last is enough."""
    form, content = _mark(sent.key), _mark(sent.identity)
    others = [entry for entry in session.get("sent", []) if not entry.startswith(form)]
    if len(others) == len(session.get("sent", [])):
        session["recorded"] = session.get("recorded", 0) + 1
    session["sent"] = [*others, form + content][-MOST_RECORDED:]


def is_recorded(sent: Submission) -> bool:
    return _mark(sent.key) + _mark(sent.identity) in session.get("sent", [])


def may_be_forgotten(sent: Submission) -> bool:
    """So many forms have been sent since this one was shown that the record no longer tells."""
    before = sent.key.partition(".")[0][:9]
    return not before.isdecimal() or bool(session.get("recorded", 0) - int(before) > MOST_RECORDED)


def is_late(sent: Submission) -> bool:
    """Its button was pressed a while ago, so this is a reload: perhaps of the error page of a proxy or the browser."""
    return bool(request.form.get("timed")) and cookies.read(SENDING_COOKIE) != sent.key


def _mark(text: str) -> str:
    return current.runtime().secret.digest("sent form", text).hex()[:10]
