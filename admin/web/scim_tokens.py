"""An organisation's SCIM tokens: creating one, showing it once, and revoking it."""

from flask import Blueprint, redirect, render_template, url_for
from flask.typing import ResponseReturnValue

from admin.web.common import gate, secret_flash
from admin.web.common.fields import as_number
from admin.web.common.organisation_picker import opened
from vho.core.actors import Right
from vho.core.errors import NotFound
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import dropped_values
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.scim import groups, pairs, tokens
from vho.web import notices
from vho.web.forms import Form, StringField

COOKIE = "token"
MOST_DROPPED = 100

pages = Blueprint("tokens", __name__, url_prefix="/admin/organisations/<slug>/tokens")


class TokenForm(Form):
    name = StringField(_("Name"), _("The system that will use it, such as Entra ID."), autocomplete="off")
    days = StringField(_("Days until it expires"), default=tokens.MOST_DAYS, inputmode="numeric")


@pages.route("", methods=["GET", "POST"])
def index(slug: str) -> ResponseReturnValue:
    form = TokenForm()
    if form.is_submitted():
        with form.catching():
            with gate.writing() as work:
                organisation = opened(work, slug, Right.MANAGE_PEOPLE)
                issued = tokens.add(work, organisation, form.name.data, as_number(form.days.data))
            secret_flash.send(COOKIE, {"number": issued.number, "secret": issued.secret})
            return redirect(url_for(".made", slug=organisation.slug), 303)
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
            obstacle=tokens.why_not_add(work, organisation),
            today=work.today,
            form=form,
        )


@pages.get("/made")
def made(slug: str) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        flashed = secret_flash.collect(COOKIE) or {}
        token = _token_of(work, organisation, flashed["number"]) if flashed else None
    return render_template("scim_tokens/made.html", organisation=organisation, token=token, **flashed)


@pages.get("/<int:number>/revoke")
def confirm_revocation(slug: str, number: int) -> str:
    with gate.reading() as work:
        organisation = opened(work, slug, Right.MANAGE_PEOPLE)
        token = _token_of(work, organisation, number)
    outlook = gate.rehearse(lambda work: tokens.revoke(work, token))
    return render_template("scim_tokens/revoke.html", organisation=organisation, token=token, outlook=outlook)


@pages.post("/<int:number>/revoke")
def revoke(slug: str, number: int) -> ResponseReturnValue:
    with gate.writing() as work:
        token = _token_of(work, opened(work, slug, Right.MANAGE_PEOPLE), number)
        tokens.revoke(work, token)
    return notices.done(_("The token “{name}” is revoked.", name=token.name), ".index", slug=token.org)


def _token_of(work: Work, organisation: Organisation, number: int) -> tokens.Token:
    token = tokens.find(work, number)
    if token.organisation_id != organisation.id:
        raise NotFound(_("There is nothing at this address."))
    return token
