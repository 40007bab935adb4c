"""Comparing an entry with a stored person: the differences and the validation errors. Read-only."""

import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import replace
from datetime import date
from itertools import chain
from typing import Any, cast

from sqlalchemy import select

from vho.attributes import catalogue
from vho.attributes.syntax import clean_text
from vho.attributes.values import excerpt
from vho.core.errors import InvalidInput, ValidationErrors
from vho.core.i18n import Phrase, _, in_each_language
from vho.core.work import Work
from vho.models.groups import Group
from vho.models.people import Organisation, Person
from vho.people.accounts import dropped_values, external_ids
from vho.people.accounts.accounts import Account
from vho.people.accounts.dropped_values import Dropped
from vho.people.credentials import legacy_hashes
from vho.people.directories import directories
from vho.people.groups import groups
from vho.people.lifecycle.details import DEFAULT_AFFILIATION, Details, details_of, to_columns
from vho.people.lifecycle.migration import ROLE_HOLDER
from vho.people.roles import roles
from vho.provisioning.entries import Entry, Source, SourceType
from vho.provisioning.plans.bad_values import TEXT_FIELDS, ValueFilter
from vho.provisioning.plans.matching import LONGEST_KEY, is_storable, may_be_reassigned

TEXT_COLUMNS = {name: name for name in TEXT_FIELDS}
COLUMNS = TEXT_COLUMNS | {"starts": "starts_on", "expires": "expires_on", "affiliations": "affiliations"}
ALIAS = re.compile(r"[^@]+@[^@\s]+")
HIDDEN = "•••"
DROPPED = "dropped"
"""A pseudo-field that marks a change in the stored record of dropped values."""
MOST_DROPPED = 20
LONGEST_DROPPED = 200
ALIAS_TAKEN = _("This sign-in name is in use, so this person signs in with their username.")
FOREIGN_DOMAIN = _("This domain is another organisation’s, so this person signs in with their username.")
BAD_KEY = _("Use at most {count} characters, and no hidden ones.", count=LONGEST_KEY)
OPERATOR_ONLY = _("Only the operator may import this. Leave the column out.")


class Comparison:
    """`fields` holds the old and new text of each difference. The other attributes are the verbs' arguments."""

    def __init__(self, work: Work, source: Source, entry: Entry, account: Account | None) -> None:
        self.work, self.source, self.entry, self.account = work, source, entry, account
        self.organisation = work.db.get_one(Organisation, source.organisation_id)
        self._person = work.db.get(Person, account.id, populate_existing=True) if account else None
        self.errors = ValidationErrors(entry.errors)
        self.notes: dict[str, Phrase] = {}
        self.fields: dict[str, tuple[str, str]] = {}
        self.dropped: list[Dropped] = []
        self.columns: dict[str, Any] = {}
        self.details = self._details()
        self.has_new_details = bool(self.fields)
        self._external_id()
        self._alias()
        self.password_hash = self._migration()
        self.new_groups: dict[str, str] = {}
        self.joined, self.kept, self.left = self._groups()
        self._activity()
        if account and self.fields and not roles.covers_roles_of(work, account):
            fix = _("This person is an administrator with a role that you do not hold. Ask the operator.")
            self.errors.add("username", fix)

    def record(self, errors: Mapping[str, Phrase]) -> tuple[list[Dropped], dict[str, tuple[str, str]]]:
        """The dropped values and entry errors to store, and their difference from the stored record."""
        if self.source.kind is SourceType.FILE:
            return [], {}
        old = dropped_values.of_person_from_source(self.work, self.source.key, self.account.id) if self.account else []
        found = [*(Dropped(name, "", in_each_language(why)) for name, why in errors.items()), *self.dropped]
        named = {one.field for one in found}
        found += [one for one in old if one.field not in named and self._is_unmentioned(one.field)]
        new = sorted(found[:MOST_DROPPED], key=lambda one: one.field)
        return new, {DROPPED: (_listed(old), _listed(new))} if _listed(old) != _listed(new) else {}

    def _is_unmentioned(self, name: str) -> bool:
        """A SCIM request may hold only the changed attributes, whereas a directory entry is always complete."""
        entry = self.entry
        sent = {**dict.fromkeys(COLUMNS), **entry.fields, "affiliations": entry.affiliations, "alias": entry.alias}
        return self.source.kind is SourceType.SCIM and sent.get(name, "") is None

    def _differs(self, name: str, old: object, new: object) -> None:
        if _text(old) != _text(new):
            self.fields[name] = _text(old), _text(new)

    def _reject(self, name: str, value: str, why: Phrase) -> None:
        """In a file this is an error. From a directory or SCIM the value is dropped, so as not to block the rest."""
        if self.source.kind is SourceType.FILE:
            self.errors.add(name, why)
            self.fields.pop(name, None)
        else:
            self.notes.setdefault(name, why)
            self.dropped.append(Dropped(name, excerpt(value, LONGEST_DROPPED) or "–", in_each_language(why)))

    def _holds_a_role(self) -> bool:
        return bool(self.account and roles.held_by(self.work, self.account))

    def _details(self) -> Details:
        entry, old = self.entry, details_of(self.account) if self.account else Details()
        given = {getattr(catalogue.find(name), "name", name): texts for name, texts in entry.attributes.items()}
        typed = replace(
            old,
            **cast(Mapping[str, Any], entry.fields),
            affiliations=old.affiliations if entry.affiliations is None else entry.affiliations or None,
            attributes={**old.attributes, **given},
            may_have_ended=entry.may_have_ended and self.work.actor.is_operator,
            mail_verified=entry.mail_verified if self.work.actor.is_operator else None,
        )
        if entry.mail_verified is not None and not self.work.actor.is_operator:
            self.errors.add("mail", OPERATOR_ONLY)
        try:
            typed, columns = self._checked(typed)
        except InvalidInput as invalid:
            self.errors = ValidationErrors(invalid.errors | self.errors)
            return typed
        self.columns = columns
        for name, column in COLUMNS.items():
            self._differs(name, getattr(self.account, column, None), columns[column])
        for name in {**old.attributes, **columns["attributes"]}:
            self._differs(name, old.attributes.get(name), columns["attributes"].get(name))
        if "mail" not in self.fields and self.account and entry.mail_verified is not None:
            self._differs("mail_verified", self.account.mail_verified_by, columns["mail_verified_by"])
        if "mail" in self.fields and self._holds_a_role():
            del self.fields["mail"]
            if "mail" not in self.notes:
                self._reject("mail", typed.mail, ROLE_HOLDER)
            return replace(typed, mail=old.mail, mail_verified=None)
        return typed

    def _checked(self, typed: Details) -> tuple[Details, dict[str, Any]]:
        if self.source.kind is SourceType.FILE:
            # The cohort, which is chosen later, may give a new person theirs.
            is_open = typed.affiliations is None and DEFAULT_AFFILIATION not in self.organisation.affiliations
            checked = replace(typed, affiliations=(), may_lack_affiliations=True) if is_open else typed
            return typed, to_columns(self.work, self.organisation, checked, ValidationErrors(), self._person)
        value_filter = ValueFilter(self.work, self.organisation, self._person)
        states_affiliations = self.entry.affiliations is not None or not self.account
        try:
            return value_filter.filtered(typed, states_affiliations=states_affiliations)
        finally:
            self.errors = ValidationErrors(value_filter.errors | self.errors)
            for dropped in value_filter.dropped:
                self._reject(*dropped)

    def _external_id(self) -> None:
        key = self.entry.external_id
        if not is_storable(key):
            self.errors.add("external_id", BAD_KEY)
        elif key:
            old = self.account and external_ids.external_id_of(self.work, self.source.key, self.account.id)
            self._differs("external_id", old, key)
            other = external_ids.find(self.work, self.source.key, key) if key != old else None
            if other and not (self.source.kind is SourceType.FILE and may_be_reassigned(self.work, self.entry, other)):
                fix = _("Use another external ID: {username} has this one.", username=other.username)
                self.errors.add("external_id", fix)
        elif self.source.kind is not SourceType.FILE and not self.account:
            self.errors.add("external_id", _("The entry has no key by which it could be known again."))

    def _alias(self) -> None:
        if self.entry.alias is None:
            return
        alias = unicodedata.normalize("NFC", self.entry.alias[: 2 * LONGEST_KEY].strip().lower())
        old = self.account and self.account.alias
        if why := self.entry.alias_error or (alias and alias != old and self._check_alias(alias)):
            self._reject("alias", alias, why)
            alias = ""
        self._differs("alias", old, alias)

    def _check_alias(self, alias: str) -> Phrase | None:
        """A source may reassign an alias that it set itself, because logins get renamed, swapped and reused."""
        if not (is_storable(alias) and ALIAS.fullmatch(alias)):
            return _("Write the sign-in name in the form login@example.org.")
        login, _at, domain = alias.partition("@")
        is_exempt = self.work.actor.is_operator or self.source.directory_id  # A sync checks all its entries at once.
        if not is_exempt and domain in directories.foreign_domains(self.work, self.source.organisation_id):
            return FOREIGN_DOMAIN
        is_principal = (Person.username == login) & (Person.scope == domain)
        holders = select(Person.id, is_principal.label("is_principal")).where((Person.alias == alias) | is_principal)
        is_free = all(
            not holder.is_principal
            and self.source.kind is not SourceType.FILE
            and external_ids.external_id_of(self.work, self.source.key, holder.id)
            for holder in self.work.execute(holders).all()
            if not (self.account and holder.id == self.account.id)
        )
        return None if is_free else ALIAS_TAKEN

    def _migration(self) -> str | None:
        entry, person = self.entry, self._person
        if not (self.work.actor.is_operator and self.source.kind is SourceType.FILE):
            for name in ("password_hash", "legacy_value"):
                if getattr(entry, name):
                    self.errors.add(name, OPERATOR_ONLY)
            return None
        is_migrating = bool(entry.legacy_value or entry.password_hash.strip()) and not (person and person.is_migrated)
        if is_migrating:
            self.fields["is_migrated"] = "false", "true"
        # The old formulas hash the username byte for byte, so its capitals are kept.
        if value := entry.legacy_value or (is_migrating and entry.username.strip()):
            self._legacy_value(value)
        checked = self.errors.cleaned("password_hash", legacy_hashes.normalise, entry.password_hash)
        if not checked or (person and person.password_hash == checked):
            return None
        if person and (person.password_hash or person.directory_id):
            # The first sign-in upgrades the hash, and importing the file again must not restore the old one.
            self.notes["password_hash"] = _("This person has a password already, and keeps it.")
            return None
        self.fields["password_hash"] = "", HIDDEN
        if self._holds_a_role():
            self._reject("password_hash", HIDDEN, ROLE_HOLDER)
        return checked

    def _legacy_value(self, value: str) -> None:
        if not is_storable(value):
            self.errors.add("legacy_value", BAD_KEY)
            return
        self._differs("legacy_value", self.account and self.account.legacy_value, value)
        by_default = Person.is_migrated & Person.legacy_value.is_(None) & (Person.username == value)
        holders = self.work.execute(select(Person.id).where((Person.legacy_value == value) | by_default)).all()
        if "legacy_value" in self.fields and {row.id for row in holders} - {self.account and self.account.id}:
            self.errors.add("legacy_value", _("Somebody else has this value, and the two would share identifiers."))

    def _groups(self) -> tuple[list[Group], list[Group], list[Group]]:
        """The groups that the person joins, stays in, and leaves."""
        if self.entry.groups is None:
            return [], [], []
        own = self.work.db.scalars(select(Group).where(Group.organisation_id == self.organisation.id)).all()
        if (ids := self.entry.group_ids) is None:
            wanted, to_add = self._groups_named(own, self.entry.groups), list(self.new_groups.values())
        else:
            wanted, to_add = set(ids.values()), [name for name in self.entry.groups if name not in ids]
        held, given = set(), set()
        if self.account:
            held = {belonging.group_id for belonging in groups.of_person(self.work, self.account)}
            if self.source.kind is not SourceType.FILE:
                given = external_ids.groups_given(self.work, self.source.key, self.account.id)
        after = (held - given) | wanted
        old, new = ([g.name for g in own if g.id in ids] for ids in (held, after))
        self._differs("groups", sorted(old), sorted([*new, *to_add]))
        joined, kept, left = ([g for g in own if g.id in ids] for ids in (after - held, after & held, held - after))
        return joined, kept, left

    def _groups_named(self, own: Iterable[Group], names: Iterable[str]) -> set[int]:
        by_name, wanted = {group.name.casefold(): group for group in own}, set()
        # Some systems write “A, B” in one cell, but a group's own name may hold a comma too.
        is_list = self.source.kind is SourceType.FILE and not self.entry.legacy_value
        parts = (re.split("[,;]", one) if is_list and one.strip().casefold() not in by_name else [one] for one in names)
        for typed in chain.from_iterable(parts):
            problems = ValidationErrors()
            name = problems.cleaned("groups", lambda text: clean_text(text, groups.LONGEST_NAME), typed)
            if problems:
                self._reject("groups", typed, problems["groups"])
            elif name and (group := by_name.get(name.casefold())):
                wanted.add(group.id)
            elif name and self.entry.legacy_value:
                self.new_groups.setdefault(name.casefold(), name)
            elif name:
                fix = _("Add the group “{name}” first, correct its name, or leave it out.", name=name)
                self._reject("groups", name, fix)
        return wanted

    def _activity(self) -> None:
        account, wanted = self.account, self.entry.is_active
        if wanted is None and self.source.kind is SourceType.DIRECTORY:
            wanted = True
        is_suspended = bool(account and account.suspended_at)
        if wanted is False and not is_suspended:
            self.fields["is_active"] = "true", "false"
        elif wanted and account and is_suspended and external_ids.has_suspended(self.work, self.source.key, account.id):
            self.fields["is_active"] = "false", "true"


def _text(value: object) -> str:
    if isinstance(value, list | tuple):
        return " | ".join(value)
    return value.isoformat() if isinstance(value, date) else str(value or "")


def _listed(dropped: Iterable[Dropped]) -> str:
    """Leaves out a value's reason, which may name a date that changes daily."""
    return " | ".join(f"{one.field}: {one.value or one.reason['en']}" for one in dropped)


def is_within(fields: Mapping[str, tuple[str, str]], shown: Mapping[str, tuple[str, str]]) -> bool:
    """Whether every difference was previewed. In a swap of logins, the first row has cleared the second's alias."""
    return all(
        name in shown and new == shown[name][1] and (old == shown[name][0] or (name == "alias" and not old))
        for name, (old, new) in fields.items()
    )
