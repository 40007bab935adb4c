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
}
GROUP_ATTRIBUTES = {"vhoMemberUntil": 9}


def for_slapd_conf() -> str:
    lines = [*(f"attributetype {one}" for one in _types()), *(f"objectclass {one}" for one in _classes())]
    return "\n".join([*lines, ""])


def for_cn_config() -> dict[str, list[str]]:
    return {
        "objectClass": ["olcSchemaConfig"],
        "cn": ["vho"],
        "olcAttributeTypes": _types(),
        "olcObjectClasses": _classes(),
    }


def _federation_attributes() -> dict[str, str]:
    lacking = (
        one for one in CATALOGUE.values() if one.oid and not one.oid.startswith(BUILT_IN) and one.name != TARGETED_ID
    )
    return {one.name: one.oid for one in lacking}


def _types() -> list[str]:
    own = {name: f"{ARC}.1.{number}" for name, number in (PERSON_ATTRIBUTES | GROUP_ATTRIBUTES).items()}
    return [f"( {oid} NAME '{name}' {TEXT} )" for name, oid in (_federation_attributes() | own).items()]


def _classes() -> list[str]:
    allowed = {PERSON_CLASS: [*_federation_attributes(), *PERSON_ATTRIBUTES], GROUP_CLASS: list(GROUP_ATTRIBUTES)}
    return [
        f"( {ARC}.2.{number} NAME '{name}' SUP top AUXILIARY MAY ( {' $ '.join(names)} ) )"
        for number, (name, names) in enumerate(allowed.items(), 1)
    ]
