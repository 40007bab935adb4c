"""Reads and writes NameID elements."""

from vho.saml import constants
from vho.saml.assertions import NameId
from vho.saml.xml import SAML, Element, add, attribute_of, text_of


def read_name_id(element: Element) -> NameId:
    return NameId(
        text_of(element).strip(" \t\r\n"),
        attribute_of(element, "Format") or constants.UNSPECIFIED,
        attribute_of(element, "NameQualifier"),
        attribute_of(element, "SPNameQualifier"),
    )


def add_name_id(parent: Element, name_id: NameId) -> None:
    add(
        parent,
        SAML + "NameID",
        name_id.value,
        Format=name_id.format,
        NameQualifier=name_id.name_qualifier,
        SPNameQualifier=name_id.sp_name_qualifier,
    )
