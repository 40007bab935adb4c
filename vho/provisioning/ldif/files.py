"""People from an LDIF file, as `slapcat`, `ldapsearch` and `ldifde` write it."""

import re
from base64 import b64encode
from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime

from vho.attributes import distinguished_names
from vho.attributes.catalogue import CATALOGUE, PHOTO, SCOPED_AFFILIATION
from vho.attributes.definition import InputType
from vho.attributes.distinguished_names import comparable
from vho.attributes.values import excerpt
from vho.core import text_files
from vho.core.errors import BadValue, Refusal
from vho.core.i18n import Phrase, _
from vho.people.credentials import legacy_hashes
from vho.people.directories.records import is_disabled
from vho.provisioning import languages, members
from vho.provisioning.entries import Entry
from vho.provisioning.group_names import GroupNames
from vho.provisioning.ldif import records
from vho.provisioning.ldif.records import Record

MOST_PEOPLE = 50_000
START = re.compile(rb"(?:(?:[# ][^\n]*+|version: *1\r?|\r?)\n)*+dn:", re.IGNORECASE)
PEOPLE = {"person", "organizationalperson", "inetorgperson", "eduperson", "posixaccount", "user"}
GROUPS = {"groupofnames", "groupofuniquenames", "groupofmembers", "posixgroup", "group"}
FIELDS = {
    "given_name": ("givenName",),
    "surname": ("sn",),
    "display_name": ("displayName",),
    "mail": ("mail", "vhoInternationalMail", "vhoUnverifiedMail"),
    "language": ("preferredLanguage",),
    "starts": ("vhoStarts",),
    "expires": ("vhoExpires",),
    "vouched_by": ("vhoVouchedBy",),
}
"""The attributes named vho... come from our own archive."""
LOGINS = ("uid", "sAMAccountName")


def is_ldif(data: bytes) -> bool:
    return START.match(text_files.decode(data, "the file", errors="replace").encode()) is not None


def to_entries(
    data: bytes, now: datetime, *, legacy_attribute: str | None = None, hash_scheme: str | None = None
) -> list[Entry]:
    """`legacy_attribute` holds what the old identity provider computed identifiers from, by default the login."""
    # RFC 2849 demands UTF-8, but `ldifde -u` and PowerShell write UTF-16. Other bytes are refused value by value.
    utf8 = text_files.decode(data, "the file", errors="surrogateescape").encode(errors="surrogateescape")
    people: list[Record] = []
    groups: list[Record] = []
    for record in records.read(utf8):
        classes = {name.lower() for name in record.texts("objectClass")}
        if classes & GROUPS:
            groups.append(record)
        elif (classes & PEOPLE and "computer" not in classes) or (not classes and record.first(*LOGINS)):
            people.append(record)
        if len(people) > MOST_PEOPLE:
            raise Refusal(_("The file holds more than {count} people. Export them in parts.", count=MOST_PEOPLE))
    if not people:
        raise Refusal(_("The LDIF file holds no people. Check the base and the filter of the export."))
    named = zip(people, _group_names(people, groups), strict=True)
    return [_entry(person, names or None, legacy_attribute, hash_scheme, now) for person, names in named]


def _entry(
    record: Record, groups: Sequence[str] | None, legacy_attribute: str | None, hash_scheme: str | None, now: datetime
) -> Entry:
    errors: dict[str, Phrase] = {}
    login = record.first(*LOGINS)
    if not login:
        errors["username"] = _("This entry has no {attribute}. Add it, or leave the entry out.", attribute="uid")
    # A legacy value makes a person migrated, which someone who never activated their account must not become.
    legacy_value = "" if record.first("vhoStatus") == "pending" or record.first("vhoNeverActivated") else login
    if legacy_attribute:
        legacy_value = _legacy_value(record, legacy_attribute, errors)
    password_hash = _password_hash(record, hash_scheme, errors)
    extras = [name for name, definition in CATALOGUE.items() if not definition.derived]
    places = {name: (name,) for name in extras} | FIELDS | {"password_hash": ("userPassword",)}
    for place, names in places.items():
        if record.linked.intersection(map(str.lower, names)):
            errors[place] = _("This value is a link, and links are never opened. Export the value itself.")
    affiliations = record.texts("eduPersonAffiliation") or record.texts(SCOPED_AFFILIATION)
    fields = {field: value for field, names in FIELDS.items() if (value := record.first(*names))}
    for field in ("given_name", "surname", "display_name"):
        if (meant := text_files.ungarbled(text := fields.get(field, ""))) != text:
            errors[field] = _(
                "The accents in “{text}” are garbled: it may be “{meant}”. Correct it, and export the entry again.",
                text=excerpt(text),
                meant=excerpt(meant),
            )
    if "language" in fields:
        fields["language"] = languages.preferred(fields["language"])
    return Entry(
        place=record.line,
        username=login.lower(),
        alias=record.first("vhoAlias") or None,
        fields=fields,
        affiliations=[text.partition("@")[0] for text in affiliations] or None,
        attributes={name: values for name in extras if (values := _values(record, name))},
        groups=groups,
        is_active=False if is_disabled(record, now) or record.first("vhoStatus") in ("suspended", "test") else None,
        password_hash=password_hash,
        legacy_value=legacy_value,
        may_have_ended="expires" in fields,
        errors=errors,
    )


def _values(record: Record, name: str) -> list[str]:
    """LDAP allows several values where the catalogue has room for one."""
    is_photo = CATALOGUE[name].kind is InputType.PHOTO
    values = [b64encode(photo).decode() for photo in record.raw(PHOTO)] if is_photo else record.texts(name)
    if name == "homePostalAddress":  # RFC 4517 3.3.28
        values = [re.sub(r"\\(24|5[Cc])", lambda m: chr(int(m[1], 16)), text.replace("$", ", ")) for text in values]
    return values if CATALOGUE[name].many else values[:1]


def _legacy_value(record: Record, attribute: str, errors: dict[str, Phrase]) -> str:
    values = record.raw(attribute)
    if len(values) != 1:
        errors["legacy_value"] = _("This entry needs exactly one {attribute}.", attribute=attribute)
        return ""
    # Shibboleth and SimpleSAMLphp both use the base64 form of a binary attribute.
    if attribute.lower() in ("objectguid", "objectsid"):
        return b64encode(values[0]).decode()
    return record.first(attribute)


def _password_hash(record: Record, scheme: str | None, errors: dict[str, Phrase]) -> str:
    """Of several, the first that can be used."""
    reason = None
    for text in record.texts("userPassword"):
        try:
            if stored := legacy_hashes.normalise(text, scheme):
                return stored
        except BadValue as bad:
            reason = bad.reason
    if reason:
        errors["password_hash"] = reason
    return ""


def _group_names(people: Sequence[Record], groups: Sequence[Record]) -> Iterator[list[str]]:
    """The group names of each person. Groups with one CN in two containers stay distinct."""
    entries = members.Entries(record.dn for record in (*people, *groups))
    by_dn, by_login = defaultdict(set), defaultdict(set)
    for group in groups:
        for dn in entries.members_of(group):
            by_dn[dn].add(group.dn)
        for login in group.texts("memberUid"):
            by_login[login.lower()].add(group.dn)
    cns = {group.dn: group.first("cn") or _rdn_value(group.dn) for group in groups}
    spellings = {comparable(dn): dn for dn in cns}
    held = []
    for person in people:
        listed = by_dn[person.dn] | by_login[person.first(*LOGINS).lower()]
        # The file's group entries are authoritative; memberOf is only a fallback.
        held.append(listed or {spellings.setdefault(comparable(dn), dn) for dn in person.texts("memberOf")})
    cns = {dn: _rdn_value(dn) for dn in spellings.values()} | cns
    free = GroupNames(cns.values())
    names = {dn: free.take(cn, dn) for dn, cn in sorted(cns.items()) if cn}
    return (sorted(names[dn] for dn in dns if dn in names) for dns in held)


def _rdn_value(dn: str) -> str:
    return "".join(distinguished_names.names(dn)[:1])
