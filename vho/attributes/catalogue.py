"""The attribute catalogue (HREF and the entity categories): one table for validation, forms and release."""

from collections.abc import Mapping
from difflib import get_close_matches
from types import MappingProxyType

from vho.attributes import assurance, cleaners, student_ids
from vho.attributes.definition import Definition, InputType, RequirementLevel
from vho.attributes.syntax import read_date
from vho.attributes.vocabulary import (
    AFFILIATIONS,
    ORGANISATION_TYPES,
    STUDENT_CATEGORIES,
)
from vho.core.errors import BadValue
from vho.core.i18n import Phrase, _

TARGETED_ID = "eduPersonTargetedID"
PRINCIPAL_NAME = "eduPersonPrincipalName"
SCOPED_AFFILIATION = "eduPersonScopedAffiliation"
ORGANISATION_TYPE = "schacHomeOrganizationType"
DISPLAY_NAME = "displayName"
SURNAME = "sn"
GIVEN_NAME = "givenName"
MAIL = "mail"
LANGUAGE = "preferredLanguage"
ENTITLEMENT = "eduPersonEntitlement"
UNITS = "eduPersonOrgUnitDN"
PRIMARY_UNIT = "eduPersonPrimaryOrgUnitDN"
STUDENT_CATEGORY = "niifEduPersonStudentCategory"
BIRTH_DATE = "schacDateOfBirth"
BIRTH_YEAR = "schacYearOfBirth"
PHOTO = "jpegPhoto"
SUBJECT_ID = "subject-id"
PAIRWISE_ID = "pairwise-id"
AFFILIATION = "eduPersonAffiliation"
HOME_ORGANISATION = "schacHomeOrganization"
ASSURANCE = "eduPersonAssurance"
MEMBER_OF = "isMemberOf"
UNIQUE_CODE = "schacPersonalUniqueCode"

OPAQUE = (TARGETED_ID, PAIRWISE_ID, SUBJECT_ID)
"""Their values mean nothing to a person, so pages show words in their place."""

_MACE = "urn:mace:dir:attribute-def:"
_NIIF = "urn:geant:niif.hu:dir:attribute-def:"
_OASIS = "urn:oasis:names:tc:SAML:attribute:"
_TERENA = "urn:mace:terena.org:attribute-def:"

_ACCOUNT = _("Basic details")
_ACCESS = _("Access to services")
_NAMES = _("Other forms of the name")
_CONTACT = _("Telephone and web")
_UNIT = _("Place in the institution")
_STUDIES = _("Studies and teaching")
_PERSONAL = _("Private details")

_DN_HINT = _("Directory names such as ou=Physics,dc=example,dc=org, one on each line.")
_COURSES_HINT = _("Course codes, one on each line. Each goes only to the services that it is bound to.")

# fmt: off
_TABLE = (
    Definition(
        name=TARGETED_ID, oid="1.3.6.1.4.1.5923.1.1.1.10", level=RequirementLevel.MUST, derived=True,
        label=_("Lasting identifier"), section=_ACCOUNT,
    ),
    Definition(
        name=PAIRWISE_ID, own_saml_name=_OASIS + PAIRWISE_ID, derived=True,
        label=_("Pseudonym"), section=_ACCOUNT,
    ),
    Definition(
        name=SUBJECT_ID, own_saml_name=_OASIS + SUBJECT_ID, derived=True,
        label=_("Identifier shared by services"), section=_ACCOUNT,
    ),
    Definition(
        name=PRINCIPAL_NAME, oid="1.3.6.1.4.1.5923.1.1.1.6", level=RequirementLevel.MUST, derived=True,
        label=_("Federation username"), section=_ACCOUNT, clean=cleaners.principal_name,
    ),
    Definition(
        name=SCOPED_AFFILIATION, oid="1.3.6.1.4.1.5923.1.1.1.9", level=RequirementLevel.MUST, many=True, derived=True,
        label=_("Relationship with the institution"), section=_ACCOUNT, kind=InputType.LINES,
        clean=cleaners.scoped_affiliation,
    ),
    Definition(
        name=AFFILIATION, oid="1.3.6.1.4.1.5923.1.1.1.1", many=True, derived=True,
        label=_("Relationship, without the institution’s name"), section=_ACCOUNT, kind=InputType.LINES,
        clean=cleaners.affiliation,
    ),
    Definition(
        name=HOME_ORGANISATION, oid="1.3.6.1.4.1.25178.1.2.9", derived=True,
        label=_("Home organisation’s domain"), section=_ACCOUNT, clean=cleaners.domain,
    ),
    Definition(
        name=ORGANISATION_TYPE, oid="1.3.6.1.4.1.25178.1.2.10", level=RequirementLevel.MUST, derived=True,
        label=_("Type of organisation"), section=_ACCOUNT, clean=cleaners.home_organisation_type,
    ),
    Definition(
        name=DISPLAY_NAME, oid="2.16.840.1.113730.3.1.241", level=RequirementLevel.SHOULD, derived=True,
        label=_("Display name"), section=_ACCOUNT,
    ),
    Definition(
        name=SURNAME, oid="2.5.4.4", level=RequirementLevel.SHOULD, derived=True,
        label=_("Surname"), section=_ACCOUNT,
    ),
    Definition(
        name=GIVEN_NAME, oid="2.5.4.42", level=RequirementLevel.SHOULD, derived=True,
        label=_("Given name"), section=_ACCOUNT,
    ),
    Definition(
        name=MAIL, oid="0.9.2342.19200300.100.1.3", level=RequirementLevel.SHOULD, many=True, derived=True,
        label=_("E-mail address"), section=_ACCOUNT, kind=InputType.LINES, clean=cleaners.mail,
    ),
    Definition(
        name=LANGUAGE, oid="2.16.840.1.113730.3.1.39", derived=True,
        label=_("Preferred language"), section=_ACCOUNT, clean=cleaners.language_tag,
    ),
    Definition(
        name=ASSURANCE, oid="1.3.6.1.4.1.5923.1.1.1.11", many=True, derived=True,
        label=_("Assurances about the account"), section=_ACCOUNT, kind=InputType.LINES, clean=cleaners.uri,
    ),
    Definition(
        name=ENTITLEMENT, oid="1.3.6.1.4.1.5923.1.1.1.7", level=RequirementLevel.SHOULD, many=True, bound=True,
        label=_("Access rights"), hint=_("URIs, one on each line. Each goes only to the services that it is bound to."),
        section=_ACCESS, kind=InputType.LINES, clean=cleaners.uri,
    ),
    Definition(
        name=MEMBER_OF, oid="1.3.6.1.4.1.5923.1.5.1.1", many=True, bound=True, derived=True,
        label=_("Group membership"), section=_ACCESS, kind=InputType.LINES, clean=cleaners.uri,
    ),
    Definition(
        name="cn", oid="2.5.4.3", many=True,
        label=_("Full name"), hint=_("Each order or spelling of the name on a line of its own."), section=_NAMES,
        kind=InputType.LINES,
    ),
    Definition(
        name="schacPersonalTitle", oid="1.3.6.1.4.1.25178.1.2.8",
        label=_("Title before the name"), hint=_("For example, Dr. or Prof."), section=_NAMES,
    ),
    Definition(
        name="eduPersonNickname", oid="1.3.6.1.4.1.5923.1.1.1.2",
        label=_("Nickname"), section=_NAMES,
    ),
    Definition(
        name="telephoneNumber", oid="2.5.4.20", many=True,
        label=_("Telephone number"), hint=_("One on each line. An extension follows a slash: +36 1 555 0100 / 12."),
        section=_CONTACT, kind=InputType.LINES, clean=cleaners.telephone,
    ),
    Definition(
        name="mobile", oid="0.9.2342.19200300.100.1.41", many=True,
        label=_("Mobile number"), hint=_("One on each line, such as +36 30 555 0100."), section=_CONTACT,
        kind=InputType.LINES, clean=cleaners.telephone,
    ),
    Definition(
        name="labeledURI", oid="1.3.6.1.4.1.250.1.57", many=True,
        label=_("Web page"), hint=_("One address on each line, then a space and a label if you wish."),
        section=_CONTACT, kind=InputType.LINES, clean=cleaners.labelled_uri,
    ),
    Definition(
        name="eduPersonOrcid", oid="1.3.6.1.4.1.5923.1.1.1.16", many=True,
        label=_("ORCID iD"), hint=_("Only one that you know to be theirs, such as 0000-0002-1825-0097."),
        section=_CONTACT, kind=InputType.LINES, clean=cleaners.orcid,
    ),
    Definition(
        name="ou", oid="2.5.4.11",
        label=_("Department or unit"), hint=_("The unit’s full name."), section=_UNIT,
    ),
    Definition(
        name=UNITS, oid="1.3.6.1.4.1.5923.1.1.1.4", many=True,
        label=_("Units, as named in the directory"), hint=_DN_HINT, section=_UNIT, kind=InputType.LINES,
        clean=cleaners.distinguished_name,
    ),
    Definition(
        name=PRIMARY_UNIT, oid="1.3.6.1.4.1.5923.1.1.1.8",
        label=_("Main unit, as named in the directory"), hint=_("One of the units above."), section=_UNIT,
        clean=cleaners.distinguished_name,
    ),
    Definition(
        name="niifEduPersonFaculty", oid="1.3.6.1.4.1.11914.0.1.160", many=True,
        label=_("Faculty of the university"), hint=_("Full names, one on each line."), section=_STUDIES,
        kind=InputType.LINES,
    ),
    Definition(
        name="niifEduPersonFacultyDN", oid="1.3.6.1.4.1.11914.0.1.161", many=True,
        label=_("Faculty, as named in the directory"), hint=_DN_HINT, section=_STUDIES, kind=InputType.LINES,
        clean=cleaners.distinguished_name,
    ),
    Definition(
        name="niifEduPersonMajor", oid="1.3.6.1.4.1.11914.0.1.162", many=True,
        label=_("Main subject of study"), hint=_("One subject on each line."), section=_STUDIES, kind=InputType.LINES,
    ),
    Definition(
        name=STUDENT_CATEGORY, oid="1.3.6.1.4.1.11914.0.1.174", many=True,
        label=_("Kind of studies"), hint=_("Leave this empty if none fits."), section=_STUDIES, kind=InputType.CHOICES,
        choices=dict(STUDENT_CATEGORIES), clean=cleaners.student_category,
    ),
    Definition(
        name="niifEduPersonAttendedCourse", oid="1.3.6.1.4.1.11914.0.1.164", many=True, sensitive=True, bound=True,
        label=_("Courses taken this term"), hint=_COURSES_HINT, section=_STUDIES,
        kind=InputType.LINES, clean=cleaners.code,
    ),
    Definition(
        name="niifEduPersonArchiveCourse", oid="1.3.6.1.4.1.11914.0.1.171", many=True, sensitive=True, bound=True,
        label=_("All courses ever taken"), hint=_COURSES_HINT, section=_STUDIES,
        kind=InputType.LINES, clean=cleaners.code,
    ),
    Definition(
        name="niifEduPersonHeldCourse", oid="1.3.6.1.4.1.11914.0.1.172", many=True, sensitive=True, bound=True,
        label=_("Courses taught this term or last"), hint=_COURSES_HINT, section=_STUDIES, kind=InputType.LINES,
        clean=cleaners.code,
    ),
    Definition(
        name="niifPersonOrgID", oid="1.3.6.1.4.1.11914.0.1.154", sensitive=True,
        label=_("Study system code"),
        hint=_("For example, the Neptun code. It may leave the institution only for e-learning."), section=_STUDIES,
        clean=cleaners.code,
    ),
    Definition(
        name=UNIQUE_CODE, oid="1.3.6.1.4.1.25178.1.2.14", many=True, sensitive=True,
        label=_("Student or staff identifier"),
        hint=_(
            "One on each line, such as urn:schac:personalUniqueCode:hu:example.org:Neptun:abc123. If the organisation "
            "may issue European Student Identifiers, a student code alone becomes one."
        ),
        section=_STUDIES, kind=InputType.LINES, clean=cleaners.unique_code,
    ),
    Definition(
        name=BIRTH_DATE, oid="1.3.6.1.4.1.25178.1.2.3", sensitive=True,
        label=_("Date of birth"), hint=_("Year, month and day, such as 1998-06-30."), section=_PERSONAL,
        kind=InputType.DATE,
        clean=cleaners.birth_date,
    ),
    Definition(
        name=BIRTH_YEAR, oid="1.3.6.1.4.1.25178.1.0.2.3", sensitive=True,
        label=_("Year of birth"), hint=_("Four digits, such as 1998."), section=_PERSONAL, clean=cleaners.birth_year,
    ),
    Definition(
        name="niifPersonMothersName", oid="1.3.6.1.4.1.11914.0.1.157", sensitive=True,
        label=_("Mother’s birth name"), section=_PERSONAL,
    ),
    Definition(
        name="niifPersonResidentialAddress", oid="1.3.6.1.4.1.11914.0.1.159", sensitive=True,
        label=_("Permanent address"), hint=_("The whole address on one line."), section=_PERSONAL,
    ),
    Definition(
        name="homePostalAddress", oid="0.9.2342.19200300.100.1.39", many=True, sensitive=True,
        label=_("Temporary address"), hint=_("One whole address on each line."), section=_PERSONAL,
        kind=InputType.LINES,
    ),
    Definition(
        name=PHOTO, oid="0.9.2342.19200300.100.1.60", sensitive=True,
        label=_("Photo"), hint=_("A JPEG file of {limit} KiB or less.", limit=cleaners.LARGEST_PHOTO_KIB),
        section=_PERSONAL, kind=InputType.PHOTO, clean=cleaners.photo,
    ),
)
# fmt: on

CATALOGUE: Mapping[str, Definition] = MappingProxyType({definition.name: definition for definition in _TABLE})
"""By name, in display order."""

# Services use the older prefixes for any attribute, not only for those that HREF gives a legacy name.
_BY_ANY_NAME = MappingProxyType(
    {
        name.lower(): definition
        for definition in _TABLE
        for name in (definition.saml_name, *(prefix + definition.name for prefix in ("", _MACE, _NIIF, _TERENA)))
    }
)


def find(name: str) -> Definition | None:
    """Look up a `Name` in its urn:oid, legacy or bare form, ignoring case as LDAP does. Never pass a FriendlyName."""
    return _BY_ANY_NAME.get(name.strip().lower())


def nearest_name(name: str) -> str | None:
    """The attribute that a mistyped name, or an English label, most likely means."""
    known = {spelling.lower(): each.name for each in _TABLE for spelling in (each.label.english, each.name)}
    close = get_close_matches(name[:64].strip().lower(), known, n=1)
    return known[close[0]] if close else None


def describe(name: str, value: str) -> Phrase | None:
    """A description to show beside a value that is not self-explanatory."""
    if name == TARGETED_ID:
        return _("an identifier for this service only")
    if name == PAIRWISE_ID:
        return _("a code by which only this service recognises you")
    if name == SUBJECT_ID:
        return _("a code that is the same at every service that gets it, and does not show your name")
    if name == ASSURANCE:
        return assurance.MEANINGS.get(value)
    if name == UNIQUE_CODE and student_ids.is_esi(value):
        return _("European Student Identifier")
    if name in (SCOPED_AFFILIATION, AFFILIATION):
        return AFFILIATIONS.get(value.partition("@")[0])
    if name == ORGANISATION_TYPE:
        return ORGANISATION_TYPES.get(value.rpartition(":")[2])
    if name == LANGUAGE:
        return {"hu": _("Hungarian"), "en": _("English")}.get(value.partition("-")[0].lower())
    if name == BIRTH_DATE:
        try:
            return Phrase("{day}", {"day": read_date(value)})
        except BadValue:
            return None
    return CATALOGUE[name].choices.get(value) if name in CATALOGUE else None
