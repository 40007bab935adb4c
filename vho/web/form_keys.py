"""The idempotency key of each rendered form, and the browser's record of the forms that it has submitted.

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
"""On submit, pages.js stores a sign-in form's key in this cookie for a few seconds."""


@dataclass(frozen=True)
class Submission:
    key: str
    identity: str
    """Equal for two requests only if their key, method, URL and body are equal."""


def new() -> str:
    """The key of all forms on this page. Its prefix is the number of submissions recorded so far."""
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
    """Keeps only a form's last submission, since that replaces the earlier ones in the browser's history."""
    form, content = _short_hash(sent.key), _short_hash(sent.identity)
    others = [entry for entry in session.get("sent", []) if not entry.startswith(form)]
    if len(others) == len(session.get("sent", [])):
        session["recorded"] = session.get("recorded", 0) + 1
    session["sent"] = [*others, form + content][-MOST_RECORDED:]


def is_recorded(sent: Submission) -> bool:
    return _short_hash(sent.key) + _short_hash(sent.identity) in session.get("sent", [])


def may_be_forgotten(sent: Submission) -> bool:
    """Whether so many forms were submitted after this one was rendered that the record may have dropped it."""
    before = sent.key.partition(".")[0][:9]
    return not before.isdecimal() or bool(session.get("recorded", 0) - int(before) > MOST_RECORDED)


def is_late(sent: Submission) -> bool:
    """Whether the form was submitted a while ago, so that this is a reload, say of a proxy's error page."""
    return bool(request.form.get("timed")) and cookies.read(SENDING_COOKIE) != sent.key


def _short_hash(text: str) -> str:
    return current.runtime().secret.digest("sent form", text).hex()[:10]
