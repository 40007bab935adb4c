"""The choice of a role and its organisation, which three forms share."""

from collections.abc import Iterable
from typing import Any

from flask import request

from admin.web.common import gate, organisation_picker
from admin.web.common.fields import organisation_choices
from vho.core.actors import Right, Role
from vho.core.errors import InvalidInput
from vho.core.i18n import _
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.administrators.invitations import SUMMARIES
from vho.web.forms import Form, RadioField, SelectField

NUMBER = "<int(max=2147483647):number>"


class RoleForm(Form):
    """Offers what the actor may grant, and refuses an actor who may grant nothing."""

    role = RadioField(_("Role"), default=Role.MANAGER)
    org = SelectField(_("Organisation"))

    def __init__(self, roles: Iterable[Role] = SUMMARIES, **initial: Any) -> None:
        super().__init__(org=request.args.get("org"), **initial)
        with gate.reading() as work:
            managed_organisation(work, self.org.data)
            orgs = [org for org in organisation_picker.managed(work) if not org.closed_at]
        offered = [role for role in roles if role is not Role.OPERATOR or work.actor.is_operator]
        self.role.choices = {role: SUMMARIES[role] for role in offered}
        blank = {"": "–"} if Role.OPERATOR in offered or len(orgs) != 1 else {}
        self.org.choices = blank | organisation_choices(orgs)

    def chosen(self, work: Work) -> tuple[Role, Organisation | None]:
        if self.role.data not in set(Role):
            raise InvalidInput({"role": _("Choose a role.")})
        return Role(self.role.data), managed_organisation(work, self.org.data)


def managed_organisation(work: Work, slug: str | None) -> Organisation | None:
    return organisation_picker.opened(work, slug, Right.MANAGE_PEOPLE) if slug else None
