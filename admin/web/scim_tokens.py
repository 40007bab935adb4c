"""An organisation's SCIM tokens: making one, seeing it once, and revoking it."""

from collections.abc import Mapping

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, secret_flash
from admin.web.common.organisation_picker import opened
from vho.core.actors import Right
from vho.core.errors import InvalidInput, NotFound
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import dropped_values
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.scim import groups, pairs, tokens
from vho.web import notices

PARCEL = "token"
MOST_DROPPED = 100

pages = Blueprint("tokens", __name__, url_prefix="/admin/organisations/<slug>/tokens")


@pages.get("")
def index(slug: str) -> str:
    return _list(slug, {})


@pages.post("")
def add(slug: str) -> ResponseReturnValue:
    typed = request.form.get("days", "").strip()
    days = int(typed) if typed.isdecimal() and len(typed) < 10 else 0
    try:
        with gate.writing() as work:
            organisation = opened(work, slug, Right.MANAGE_PEOPLE)
            issued = tokens.add(work, organisation, request.form.get("name", ""), days)
    except InvalidInput as faulty:
        return _list(slug, faulty.faults)
    secret_flash.send(PARCEL, {"number": issued.number, "secret": issued.secret})
    return redirect(url_for(".made", slug=organisation.slug), 303)


@pages.get("/made")
def made(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        parcel = secret_flash.collect(PARCEL)
        shown = {"token": _own(work, organisation, parcel["number"]), "secret": parcel["secret"]} if parcel else {}
        return render_template("scim_tokens/made.html", organisation=organisation, **shown)


@pages.get("/<int:number>/revoke")
def confirm_revocation(slug: str, number: int) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        return render_template(
            "scim_tokens/revoke.html", organisation=organisation, token=_own(work, organisation, number)
        )


@pages.post("/<int:number>/revoke")
def revoke(slug: str, number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        token = _own(work, opened(work, slug, Right.MANAGE_PEOPLE), number)
        tokens.revoke(work, token)
    notices.say(_("The token “{name}” is revoked.", name=token.name))
    return redirect(url_for(".index", slug=token.org), 303)


def _own(work: Work, organisation: Organisation, number: int) -> tokens.Token:
    token = tokens.find(work, number)
    if token.organisation_id != organisation.id:
        raise NotFound(_("There is nothing at this address."))
    return token


def _list(slug: str, faults: Mapping[str, Phrase]) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        return render_template(
            "scim_tokens/index.html",
            organisation=organisation,
            tokens=tokens.listed(work, organisation),
            pairs=pairs.listed(work, organisation),
            dropped=dropped_values.of_source(work, Source(SourceType.SCIM, organisation.id).key, limit=MOST_DROPPED),
            most_dropped=MOST_DROPPED,
            unknown=groups.with_unknown_members(work, organisation),
            obstacle=organisation.suspended_at and tokens.SUSPENDED,
            most_days=tokens.MOST_DAYS,
            today=work.today,
            faults=faults,
        )
