"""Actors, roles and the permissions that each role grants."""

from dataclasses import dataclass
from enum import Enum, StrEnum, auto

from vho.core.errors import NotAllowed, NotFound
from vho.core.i18n import Phrase, _


class Role(StrEnum):
    OPERATOR = "operator"
    MANAGER = "manager"
    HELPDESK = "helpdesk"

    @property
    def label(self) -> Phrase:
        return {Role.OPERATOR: _("Operator"), Role.MANAGER: _("Manager"), Role.HELPDESK: _("Help desk")}[self]


class Right(Enum):
    SEE_PEOPLE = auto()
    SEND_LINKS = auto()
    MANAGE_PEOPLE = auto()
    OPERATE = auto()


RIGHTS = {
    Role.OPERATOR: frozenset(Right),
    Role.MANAGER: frozenset(Right) - {Right.OPERATE},
    Role.HELPDESK: frozenset({Right.SEE_PEOPLE, Right.SEND_LINKS}),
}


@dataclass(frozen=True)
class Grant:
    role: Role
    organisation_id: int | None = None
    """None for an operator, who serves every organisation."""


@dataclass(frozen=True, kw_only=True)
class Actor:
    name: str
    """The name recorded in audit rows."""
    address: str | None = None
    grants: frozenset[Grant] = frozenset()

    @property
    def is_operator(self) -> bool:
        return Grant(Role.OPERATOR) in self.grants

    def may(self, right: Right, organisation_id: int) -> bool:
        return any(right in RIGHTS[g.role] and g.organisation_id in (None, organisation_id) for g in self.grants)

    def covers(self, grant: Grant) -> bool:
        """Whether the actor can already do all that this grant allows."""
        if self.is_operator or grant.organisation_id is None:
            return self.is_operator
        return all(self.may(right, grant.organisation_id) for right in RIGHTS[grant.role])

    def require(self, right: Right, organisation_id: int) -> None:
        if not self.may(Right.SEE_PEOPLE, organisation_id):
            raise NotFound(_("There is nothing at this address."))
        if not self.may(right, organisation_id):
            raise NotAllowed()

    def require_operator(self) -> None:
        if not self.is_operator:
            raise NotAllowed()


COMMAND = Actor(name="(command)", grants=frozenset({Grant(Role.OPERATOR)}))
JOB = Actor(name="(job)", grants=frozenset({Grant(Role.OPERATOR)}))
NOBODY = Actor(name="(visitor)")
