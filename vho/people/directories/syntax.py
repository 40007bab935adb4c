"""Validates LDAP URLs, DNs, filters, attribute names and CA certificates."""

import re
import ssl
from urllib.parse import urlsplit

from vho.attributes.syntax import clean_text
from vho.core.errors import BadValue
from vho.core.i18n import _

LONGEST = 2000
LONGEST_CERTIFICATES = 64 * 1024
_URL = re.compile(r"ldaps?://([a-z0-9_-]{1,63}(\.[a-z0-9_-]{1,63})*|\[[0-9a-f:]+\])(:[1-9][0-9]{0,4})?")
_CERTIFICATE = re.compile(r"-----BEGIN CERTIFICATE-----[A-Za-z0-9+/=\s]+-----END CERTIFICATE-----", re.ASCII)
_ATTRIBUTE = re.compile(r"[A-Za-z][A-Za-z0-9-]{0,63}(;[A-Za-z0-9-]{1,32})*")


def clean_url(text: str) -> str:
    url = clean_text(text).lower().removesuffix("/")
    try:
        if _URL.fullmatch(url) and urlsplit(url).port != 0:
            return url
    except ValueError:
        pass
    raise BadValue(_("Enter the server alone, in the form ldaps://ldap.example.org or ldap://ldap.example.org:389."))


def clean_certificates(text: str) -> str:
    """Keeps the certificates alone, so that a private key pasted with them is not stored."""
    found = "\n".join(_CERTIFICATE.findall(text[:LONGEST_CERTIFICATES])).replace("\r", "") + "\n"
    try:
        ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT).load_verify_locations(cadata=found)
    except (ssl.SSLError, ValueError):
        raise BadValue(_("Give the authority’s certificate in PEM form, with its BEGIN and END lines.")) from None
    return found


def clean_dn(text: str) -> str:
    dn = clean_text(text, LONGEST)
    if not re.fullmatch(r"[A-Za-z][A-Za-z0-9-]* ?=.+", dn):
        raise BadValue(_("Enter a distinguished name, in the form ou=people,dc=example,dc=org."))
    return dn


def clean_filter(text: str) -> str:
    from ldap3.core.exceptions import LDAPException
    from ldap3.operation.search import compile_filter, parse_filter

    condition = clean_text(text, LONGEST)
    condition = condition if condition.startswith("(") else f"({condition})"
    try:
        if condition.count("(") == condition.count(")"):
            compile_filter(parse_filter(condition, None, True, True, None, False).elements[0])  # type: ignore[no-untyped-call]
            return condition
    except (LDAPException, LookupError, ValueError, AttributeError, RecursionError):
        pass
    raise BadValue(_("Enter an LDAP filter, such as (&(objectClass=person)(ou=staff)), and check its brackets."))


def is_attribute(text: str) -> bool:
    return bool(_ATTRIBUTE.fullmatch(text))
