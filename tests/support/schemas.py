"""Validation against the published SAML schemas, from Debian's copies and without the network."""

from functools import cache
from pathlib import Path

import pytest
from lxml import etree

from vho.saml import constants

# The W3C schemas come first, so that later imports of them by web address are skipped.
SCHEMAS = [
    (constants.XML, "xmltooling/xml.xsd", "xmltooling-schemas"),
    (constants.DS, "xmltooling/xmldsig-core-schema.xsd", "xmltooling-schemas"),
    (constants.XENC, "xmltooling/xenc-schema.xsd", "xmltooling-schemas"),
    (constants.XENC11, "xmltooling/xenc11-schema.xsd", "xmltooling-schemas"),
    (constants.SAML, "opensaml/saml-schema-assertion-2.0.xsd", "opensaml-schemas"),
    (constants.SAMLP, "opensaml/saml-schema-protocol-2.0.xsd", "opensaml-schemas"),
    (constants.MD, "opensaml/saml-schema-metadata-2.0.xsd", "opensaml-schemas"),
    (constants.MDUI, "opensaml/sstc-saml-metadata-ui-v1.0.xsd", "opensaml-schemas"),
    (constants.MDATTR, "opensaml/sstc-metadata-attr.xsd", "opensaml-schemas"),
    (constants.ALG, "opensaml/sstc-saml-metadata-algsupport-v1.0.xsd", "opensaml-schemas"),
    (
        "urn:oasis:names:tc:SAML:profiles:SSO:idp-discovery-protocol",
        "opensaml/sstc-saml-idp-discovery.xsd",
        "opensaml-schemas",
    ),
    (constants.SHIBMD, "shibboleth/shibboleth-metadata-1.0.xsd", "shibboleth-sp-common"),
]


def validate(xml):
    """Raises lxml's DocumentInvalid, which names the fault."""
    document = etree.tostring(xml) if etree.iselement(xml) else xml.encode() if isinstance(xml, str) else xml
    _schema().assertValid(etree.fromstring(document))


@cache
def _schema():
    imports = ""
    for namespace, file, package in SCHEMAS:
        path = Path("/usr/share/xml") / file
        if not path.exists():
            pytest.skip(f"needs the package {package}")
        imports += f'<import namespace="{namespace}" schemaLocation="{path.as_uri()}"/>'
    return etree.XMLSchema(etree.fromstring(f'<schema xmlns="http://www.w3.org/2001/XMLSchema">{imports}</schema>'))
