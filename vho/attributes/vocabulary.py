"""The controlled vocabularies of the HREF attribute specification, with a label for each value."""

from collections.abc import Iterable, Mapping

from vho.core.i18n import Phrase, _

AFFILIATIONS: Mapping[str, Phrase] = {
    "student": _("Student"),
    "faculty": _("Teacher or researcher"),
    "staff": _("Non-teaching staff"),
    "employee": _("Employee"),
    "member": _("Member of the institution"),
    "affiliate": _("Guest or partner"),
    "alum": _("Former student"),
    "library-walk-in": _("Library visitor"),
}

ORGANISATION_TYPES: Mapping[str, Phrase] = {
    "university": _("University or college"),
    "nren": _("National research and education network"),
    "library": _("Library"),
    "vho": _("Virtual home organisation, which hosts guests’ accounts"),
    "school": _("School"),
    "business": _("Company"),
    "other": _("Another kind of organisation"),
    "test": _("An account for testing, not a real person’s"),
}

STUDENT_CATEGORIES: Mapping[str, Phrase] = {
    "bachelor": _("Bachelor’s student"),
    "master": _("Master’s student"),
    "doctor": _("Doctoral student"),
    "exchange-student": _("Exchange student"),
    "qualifying-studies": _("Student on a preparatory course"),
    "open-university": _("Open university student"),
}

_MEMBERS = frozenset({"student", "faculty", "staff", "employee"})


def with_implied(affiliations: Iterable[str]) -> tuple[str, ...]:
    """eduPerson 2.2.1: students, faculty, staff and employees are members too. The order is kept."""
    found = dict.fromkeys(affiliations)
    if not _MEMBERS.isdisjoint(found):
        found["member"] = None
    return tuple(found)


def organisation_type(country: str, *, test: bool) -> str:
    """HREF 1.7.3: a test account has a type of its own."""
    return f"urn:schac:homeOrganizationType:{country.lower()}:{'test' if test else 'vho'}"
