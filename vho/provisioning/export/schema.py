"""The OpenLDAP schema that an archive needs beyond core, cosine and inetorgperson."""

from vho.attributes.catalogue import CATALOGUE, TARGETED_ID

PERSON_CLASS = "vhoPerson"
GROUP_CLASS = "vhoGroup"
ARC = "2.25.98690751470436490160035857062274546210"
"""An OID derived from a UUID, which needs no registration (X.667)."""
BUILT_IN = ("2.5.4.", "0.9.2342.19200300.", "2.16.840.1.113730.", "1.3.6.1.4.1.250.")
TEXT = "EQUALITY caseExactMatch SUBSTR caseExactSubstringsMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15"
PERSON_ATTRIBUTES = {
    "vhoStatus": 1,
    "vhoStarts": 2,
    "vhoExpires": 3,
    "vhoUnverifiedMail": 4,
    "vhoInternationalMail": 5,
    "vhoAlias": 6,
    "vhoEarlierSourceValue": 7,
    "vhoVouchedBy": 8,
    "vhoAgreedValue": 10,
    "vhoNeverActivated": 11,
}
GROUP_ATTRIBUTES = {"vhoMemberUntil": 9}
FEDERATION_OIDS = {
    one.name: one.oid
    for one in CATALOGUE.values()
    if one.oid and not one.oid.startswith(BUILT_IN) and one.name != TARGETED_ID
}
OWN_OIDS = {name: f"{ARC}.1.{number}" for name, number in (PERSON_ATTRIBUTES | GROUP_ATTRIBUTES).items()}

TYPES = [f"( {oid} NAME '{name}' {TEXT} )" for name, oid in (FEDERATION_OIDS | OWN_OIDS).items()]
CLASSES = [
    f"( {ARC}.2.1 NAME '{PERSON_CLASS}' SUP top AUXILIARY MAY ( {' $ '.join(FEDERATION_OIDS | PERSON_ATTRIBUTES)} ) )",
    f"( {ARC}.2.2 NAME '{GROUP_CLASS}' SUP top AUXILIARY MAY ( {' $ '.join(GROUP_ATTRIBUTES)} ) )",
]
SLAPD_CONF = "".join([*(f"attributetype {one}\n" for one in TYPES), *(f"objectclass {one}\n" for one in CLASSES)])
CN_CONFIG = {"objectClass": ["olcSchemaConfig"], "cn": ["vho"], "olcAttributeTypes": TYPES, "olcObjectClasses": CLASSES}
