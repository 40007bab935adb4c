"""The choice of a role and its organisation, which three forms share."""

from collections.abc import Mapping, Sequence

from flask import render_template, request

from admin.web.common import gate
from admin.web.common.organisation_picker import opened
from vho.core.actors import Right, Role
from vho.core.errors import InvalidInput, NotAllowed
from vho.core.i18n import Phrase, _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.administrators.invitations import SUMMARIES
from vho.people.organisations import organisations

NUMBER = "<int(max=2147483647):number>"


def managed(work: Work) -> list[Organisation]:
    if not (places := organisations.open_to(work, Right.MANAGE_PEOPLE)) and not work.actor.is_operator:
        raise NotAllowed()
    return places


def named(work: Work) -> Organisation | None:
    """The organisation that the form names, or else the address."""
    if not (slug := request.form.get("org", request.args.get("org"))):
        return None
    return opened(work, slug, Right.MANAGE_PEOPLE)


def chosen(work: Work) -> tuple[Role, Organisation | None]:
    organisation = named(work)
    managed(work)
    if (role := request.form.get("role", "")) not in set(Role):
        raise InvalidInput({"role": _("Choose a role.")})
    if organisation is None and role != Role.OPERATOR:
        raise InvalidInput({"org": _("Name the organisation that this role is for.")})
    return Role(role), organisation


def render(
    template: str, faults: Mapping[str, Phrase], roles: Sequence[Role] = tuple(SUMMARIES), **context: object
) -> str:
    with gate.reading() as work:
        organisation, places = named(work), [place for place in managed(work) if not place.closed_at]
    return render_template(
        f"administrators/{template}",
        organisation=organisation,
        places=places,
        summaries={role: SUMMARIES[role] for role in roles if role is not Role.OPERATOR or work.actor.is_operator},
        faults=faults,
        **context,
    )
