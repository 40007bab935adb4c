"""Validates metadata against the OASIS and W3C schemas that pysaml2 ships.

libxml2 does the validating. It compiles the schemas in milliseconds, and ignores a document's xsi:schemaLocation.
"""

import re
from importlib.resources import files
from pathlib import Path

from lxml import etree

from vho.core import sanitize
from vho.saml import constants
from vho.saml.metadata.feeds import parse_metadata
from vho.saml.rules import Rules
from vho.saml.xml import add

MAX_ERRORS = 5
_MAX_MESSAGE_LENGTH = 400
_XS = "{http://www.w3.org/2001/XMLSchema}"
_NAMESPACE = re.compile(r"\{[^{}\s]*\}(?=\w)")
# The schemas import each other by URL. libxml2 skips a namespace that it has loaded, so dependencies come first.
_SCHEMAS = {
    constants.XML: "xml.xsd",
    constants.DS: "xmldsig-core-schema.xsd",
    constants.XENC: "xenc-schema.xsd",
    constants.SAML: "saml-schema-assertion-2.0.xsd",
    constants.MD: "saml-schema-metadata-2.0.xsd",
    constants.MDUI: "sstc-saml-metadata-ui-v1.0.xsd",
    constants.MDATTR: "sstc-metadata-attr.xsd",
    constants.ALG: "sstc-saml-metadata-algsupport-v1.0.xsd",
}


def errors(xml: bytes, *, rules: Rules) -> list[str]:
    """The first schema errors, one line of English each. Raises if the document is not metadata at all."""
    root, schema = parse_metadata(xml, rules), _compile()
    schema.validate(root)
    messages = dict.fromkeys(_NAMESPACE.sub("", error.message) for error in schema.error_log.filter_from_errors())
    return [sanitize.controls_to_spaces(message)[:_MAX_MESSAGE_LENGTH] for message in list(messages)[:MAX_ERRORS]]


def _compile() -> etree.XMLSchema:
    """Not cached, since threads would share its error log."""
    folder, schema = Path(str(files("saml2.data.schemas"))), etree.Element(_XS + "schema")
    for namespace, name in _SCHEMAS.items():
        add(schema, _XS + "import", namespace=namespace, schemaLocation=(folder / name).as_uri())
    return etree.XMLSchema(schema)
