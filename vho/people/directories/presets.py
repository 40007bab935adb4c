"""Default filters, key attribute and attribute map for OpenLDAP and Active Directory."""

from collections.abc import Mapping
from dataclasses import dataclass

KEY_ATTRIBUTES = ("entryUUID", "objectGUID", "nsUniqueId", "ipaUniqueID")
"""Each stays when an entry is renamed or moved, and is never given to another: a sync trusts the key alone."""


@dataclass(frozen=True, kw_only=True)
class Preset:
    label: str
    key: str
    """Unless the operator chooses another."""
    filter: str
    group_filter: str
    attribute_map: Mapping[str, str]


_NAMES = {"given_name": "givenName", "surname": "sn", "display_name": "displayName", "mail": "mail"}

PRESETS = {
    "openldap": Preset(
        label="OpenLDAP",
        key="entryUUID",
        filter="(objectClass=inetOrgPerson)",
        group_filter="(|(objectClass=groupOfNames)(objectClass=groupOfUniqueNames)(objectClass=posixGroup))",
        attribute_map={"login": "uid", **_NAMES},
    ),
    "ad": Preset(
        label="Active Directory",
        key="objectGUID",
        filter="(&(objectCategory=person)(objectClass=user)(!(isCriticalSystemObject=TRUE)))",
        group_filter="(&(objectClass=group)(!(isCriticalSystemObject=TRUE)))",
        attribute_map={"login": "sAMAccountName", **_NAMES},
    ),
}
