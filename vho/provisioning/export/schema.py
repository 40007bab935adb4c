"""What OpenLDAP needs, beyond its core, cosine and inetorgperson schemas, to load an archive."""

from vho.attributes.catalogue import CATALOGUE, TARGETED_ID

PERSON_CLASS = "vhoPerson"
GROUP_CLASS = "vhoGroup"
ARC = "2.25.98690751470436490160035857062274546210"
"""Made from a UUID, as X.667 lets anyone do."""
BUILT_IN = ("2.5.4.", "0.9.2342.19200300.", "2.16.840.1.113730.", "1.3.6.1.4.1.250.")
TEXT = "EQUALITY caseExactMatch SUBSTR caseExactSubstringsMatch SYNTAX 1.3.6.1.4.1.1466.115.121.1.15"
OF_A_PERSON = {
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
OF_A_GROUP = {"vhoMemberUntil": 9}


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


def _of_the_federation() -> dict[str, str]:
    lacking = (
        one for one in CATALOGUE.values() if one.oid and not one.oid.startswith(BUILT_IN) and one.name != TARGETED_ID
    )
    return {one.name: one.oid for one in lacking}


def _types() -> list[str]:
    own = {name: f"{ARC}.1.{number}" for name, number in (OF_A_PERSON | OF_A_GROUP).items()}
    return [f"( {oid} NAME '{name}' {TEXT} )" for name, oid in (_of_the_federation() | own).items()]


def _classes() -> list[str]:
    allowed = {PERSON_CLASS: [*_of_the_federation(), *OF_A_PERSON], GROUP_CLASS: list(OF_A_GROUP)}
    return [
        f"( {ARC}.2.{number} NAME '{name}' SUP top AUXILIARY MAY ( {' $ '.join(names)} ) )"
        for number, (name, names) in enumerate(allowed.items(), 1)
    ]
