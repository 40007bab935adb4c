"""Who can administer, what stands on their authority, and how a verb has changed that. Limited to the actor's reach."""

from collections.abc import Collection, Iterator
from dataclasses import dataclass

from vho.core.actors import Right, Role
from vho.core.i18n import LANGUAGES, Language, Phrase, _, ngettext
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.administrators import invitations
from vho.people.organisations import organisations
from vho.people.roles import queries
from vho.people.roles.queries import RoleAssignment
from vho.provisioning.scim import tokens
from vho.provisioning.scim.tokens import Token, TokenState

MOST_NAMED = 10
NO_OPERATOR = _("No operator is left who can sign in. Appoint one with the command: vho admin grant")


@dataclass(frozen=True)
class Authority:
    roles: dict[int, RoleAssignment]
    tokens: dict[int, Token]
    """Only those that work, as with the invitations and links."""
    invitations: set[int]
    reset_links: set[bytes]
    names: dict[str, dict[str, str]]
    """The organisations' names by slug and language."""
    suspended: set[str]

    def in_force(self) -> set[int]:
        return {number for number, held in self.roles.items() if held.in_force}

    def served_by(self, role: Role) -> set[str | None]:
        return {held.org for held in self.roles.values() if held.in_force and held.role is role}


def read(work: Work) -> Authority:
    orgs = organisations.open_to(work, Right.MANAGE_PEOPLE)
    return Authority(
        roles={held.number: held for held in queries.assignments(work)},
        tokens={token.number: token for token in tokens.managed(work) if token.state is TokenState.WORKING},
        invitations=invitations.working(work),
        reset_links=queries.open_reset_links(work),
        names={org.slug: _names(org) for org in orgs},
        suspended={org.slug for org in orgs if org.suspended_at},
    )


@dataclass(frozen=True)
class Change:
    before: Authority
    after: Authority

    @property
    def ended_roles(self) -> set[int]:
        return self.before.roles.keys() - self.after.roles.keys()

    def phrases(
        self, language: Language, *, but_roles: Collection[int] = (), but_token: int | None = None
    ) -> list[Phrase]:
        """The gravest comes first. The keywords leave out what the caller has named already."""
        return [*self._roles(language, but_roles), *self._tokens(language, but_token), *self._links()]

    def in_words(self, *, but_roles: Collection[int] = ()) -> list[str]:
        """In English, for commands."""
        return [str(phrase) for phrase in self.phrases("en", but_roles=but_roles)]

    def _roles(self, language: Language, but_roles: Collection[int]) -> Iterator[Phrase]:
        before, after = self.before, self.after
        if before.served_by(Role.OPERATOR) and not after.served_by(Role.OPERATOR):
            yield NO_OPERATOR
        ended = self.ended_roles
        stopped, started = before.in_force() - after.in_force(), after.in_force() - before.in_force()
        known = before.roles | after.roles
        changed = [known[number] for number in (ended | stopped | started) - set(but_roles)]
        changed.sort(key=lambda held: (held.role is not Role.OPERATOR, held.name, held.number))
        for held in changed[:MOST_NAMED]:
            who = f"{held.name} ({held.username or held.administrator})"
            role = ", ".join([held.role.label.into(language), *([after.names[held.org][language]] if held.org else [])])
            if held.number in ended:
                yield _("{name} loses this role: {role}", name=who, role=role)
            elif held.number in stopped:
                yield _("{name} is locked out of this role: {role}", name=who, role=role)
            else:
                yield _("{name} can use this role: {role}", name=who, role=role)
        if more := len(changed[MOST_NAMED:]):
            yield ngettext("{count} more role is affected.", "{count} more roles are affected.", more)
        for slug in sorted(filter(None, before.served_by(Role.MANAGER) - after.served_by(Role.MANAGER))):
            if slug not in after.suspended:
                yield _("{organisation} is left without a manager.", organisation=after.names[slug][language])

    def _tokens(self, language: Language, but_token: int | None) -> Iterator[Phrase]:
        before, after = self.before.tokens, self.after.tokens
        for number, token in sorted((before | after).items()):
            facts = {"name": token.name, "organisation": self.after.names[token.org][language]}
            if number == but_token:
                continue
            if number not in after:
                yield _("The SCIM token “{name}” ({organisation}) stops working.", **facts)
            elif number not in before:
                yield _("The SCIM token “{name}” ({organisation}) works again.", **facts)
        unserved = {token.org for token in before.values() if token.used_at} - {token.org for token in after.values()}
        for slug in sorted(unserved - self.after.suspended):
            yield _(
                "{organisation} has no working token left. Until a manager makes one, its SCIM client "
                "suspends no leavers, and the accounts that it brought in are not renewed.",
                organisation=self.after.names[slug][language],
            )

    def _links(self) -> Iterator[Phrase]:
        if count := len(self.before.invitations - self.after.invitations):
            yield ngettext(
                "{count} invitation to a role stops working.", "{count} invitations to roles stop working.", count
            )
        if count := len(self.before.reset_links - self.after.reset_links):
            yield ngettext(
                "{count} link for a new password stops working.",
                "{count} links for a new password stop working.",
                count,
            )


def _names(organisation: Organisation) -> dict[str, str]:
    return {language: organisation.name_in(language) for language in LANGUAGES}
