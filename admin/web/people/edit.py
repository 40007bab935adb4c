"""Changing a person's details. If someone else was quicker, both changes are merged and shown before saving."""

import json
from collections.abc import Mapping, Sequence
from hashlib import blake2s

from flask import Blueprint, request
from flask.typing import ResponseReturnValue

from admin.web.common import gate
from admin.web.people import notices, person_form
from admin.web.people.person_form import FIELDS, Typed
from admin.web.people.views import managed
from vho.core import stale
from vho.core.audit import Event
from vho.core.errors import InvalidInput
from vho.core.i18n import Phrase
from vho.core.stale import StaleForm
from vho.people.accounts.accounts import Account
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import details_of
from vho.people.organisations import organisations

pages = Blueprint("editing", __name__, url_prefix="/admin/people/<username>/edit")
pages.url_value_preprocessor(person_form.allow_uploads)


@pages.get("")
def form(username: str) -> str:
    account, stored = _stored(username)
    return _form(account, stored, {}, version=stale.stamp(account.version), seen=_marks(stored))


@pages.post("")
def save(username: str) -> ResponseReturnValue:
    typed, seen = person_form.from_request(), request.form.get("seen", "")
    version = request.form.get("version", "")
    try:
        with gate.writing() as work:
            account = managed(work, username)
            details = person_form.to_details(person_form.in_stored_order(typed, details_of(account)))
            lifecycle.edit(work, account, details, seen=version)
    except InvalidInput as faulty:
        return _form(account, typed, faulty.faults, version=version, seen=seen)
    except StaleForm as changed:
        account, stored = _stored(username)
        before = dict(zip(FIELDS, seen.split(), strict=False))
        merged = {name: stored[name] if _mark(typed[name]) == before.get(name) else typed[name] for name in FIELDS}
        merged |= person_form.agreed_part(stored if seen.split()[-1:] == [_agreed_mark(typed)] else typed)
        theirs = {name: stored[name] for name in FIELDS if _mark(stored[name]) != before.get(name)}
        faults = {"meanwhile": changed.reason}
        return _form(
            account, merged, faults, version=stale.stamp(account.version), seen=_marks(stored), theirs=theirs
        ), 409
    return notices.done(Event.PERSON_EDITED, account)


def _stored(username: str) -> tuple[Account, Typed]:
    with gate.reading() as work:
        account = managed(work, username)
    return account, person_form.from_details(details_of(account))


def _form(account: Account, typed: Typed, faults: Mapping[str, Phrase | str], **context: object) -> str:
    with gate.reading() as work:
        organisation = organisations.find(work, account.organisation_slug)
    return person_form.render(
        "people/edit.html",
        organisation,
        typed,
        faults,
        held_affiliations=account.affiliations,
        account=account,
        latest=organisations.latest_end(organisation, work.today),
        **context,
    )


def _marks(typed: Typed) -> str:
    """The form carries these, to tell later which fields its editor has touched."""
    return " ".join([*(_mark(typed[name]) for name in FIELDS), _agreed_mark(typed)])


def _agreed_mark(typed: Typed) -> str:
    return _mark([f"{name}={text}" for name, texts in sorted(person_form.agreed_part(typed).items()) for text in texts])


def _mark(values: Sequence[str]) -> str:
    return blake2s(json.dumps(sorted(values)).encode(), digest_size=8).hexdigest()
