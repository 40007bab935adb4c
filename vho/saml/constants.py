"""The URIs that SAML and XML Security use as names."""

from enum import StrEnum

SAML = "urn:oasis:names:tc:SAML:2.0:assertion"
SAMLP = "urn:oasis:names:tc:SAML:2.0:protocol"
MD = "urn:oasis:names:tc:SAML:2.0:metadata"
MDUI = "urn:oasis:names:tc:SAML:metadata:ui"
MDUI_DRAFT = "urn:oasis:names:tc:SAML:2.0:metadata:ui"
MDATTR = "urn:oasis:names:tc:SAML:metadata:attribute"
ALG = "urn:oasis:names:tc:SAML:metadata:algsupport"
SHIBMD = "urn:mace:shibboleth:metadata:1.0"
DS = "http://www.w3.org/2000/09/xmldsig#"
DS_MORE = "http://www.w3.org/2001/04/xmldsig-more#"
XENC = "http://www.w3.org/2001/04/xmlenc#"
XENC11 = "http://www.w3.org/2009/xmlenc11#"
XML = "http://www.w3.org/XML/1998/namespace"

HTTP_POST = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-POST"
HTTP_REDIRECT = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Redirect"
HTTP_ARTIFACT = "urn:oasis:names:tc:SAML:2.0:bindings:HTTP-Artifact"
SOAP = "urn:oasis:names:tc:SAML:2.0:bindings:SOAP"

PERSISTENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:persistent"
TRANSIENT = "urn:oasis:names:tc:SAML:2.0:nameid-format:transient"
UNSPECIFIED = "urn:oasis:names:tc:SAML:1.1:nameid-format:unspecified"
ENTITY = "urn:oasis:names:tc:SAML:2.0:nameid-format:entity"

PASSWORD = "urn:oasis:names:tc:SAML:2.0:ac:classes:Password"  # noqa: S105
PASSWORD_PROTECTED_TRANSPORT = "urn:oasis:names:tc:SAML:2.0:ac:classes:PasswordProtectedTransport"  # noqa: S105
UNSPECIFIED_CONTEXT = "urn:oasis:names:tc:SAML:2.0:ac:classes:unspecified"
REFEDS_SFA = "https://refeds.org/profile/sfa"
REFEDS_MFA = "https://refeds.org/profile/mfa"

URI_NAME_FORMAT = "urn:oasis:names:tc:SAML:2.0:attrname-format:uri"
BEARER = "urn:oasis:names:tc:SAML:2.0:cm:bearer"

SHA1 = DS + "sha1"
SHA256 = XENC + "sha256"
SHA384 = DS_MORE + "sha384"
SHA512 = XENC + "sha512"

RSA_SHA1 = DS + "rsa-sha1"
RSA_SHA256 = DS_MORE + "rsa-sha256"
RSA_SHA384 = DS_MORE + "rsa-sha384"
RSA_SHA512 = DS_MORE + "rsa-sha512"
ECDSA_SHA1 = DS_MORE + "ecdsa-sha1"
ECDSA_SHA256 = DS_MORE + "ecdsa-sha256"
ECDSA_SHA384 = DS_MORE + "ecdsa-sha384"
ECDSA_SHA512 = DS_MORE + "ecdsa-sha512"

ENVELOPED = DS + "enveloped-signature"
EXCLUSIVE_C14N = "http://www.w3.org/2001/10/xml-exc-c14n#"

AES128_CBC = XENC + "aes128-cbc"
AES192_CBC = XENC + "aes192-cbc"
AES256_CBC = XENC + "aes256-cbc"
AES128_GCM = XENC11 + "aes128-gcm"
AES192_GCM = XENC11 + "aes192-gcm"
AES256_GCM = XENC11 + "aes256-gcm"
TRIPLEDES_CBC = XENC + "tripledes-cbc"

RSA_OAEP_MGF1P = XENC + "rsa-oaep-mgf1p"
RSA_OAEP = XENC11 + "rsa-oaep"
RSA_1_5 = XENC + "rsa-1_5"

_STATUS = "urn:oasis:names:tc:SAML:2.0:status:"
SUCCESS = _STATUS + "Success"
REQUESTER = _STATUS + "Requester"
RESPONDER = _STATUS + "Responder"


class Status(StrEnum):
    """Why a request failed, as the second-level codes of SAML Core 3.2.2.2."""

    NO_PASSIVE = _STATUS + "NoPassive"
    AUTHN_FAILED = _STATUS + "AuthnFailed"
    REQUEST_DENIED = _STATUS + "RequestDenied"
    INVALID_NAME_ID_POLICY = _STATUS + "InvalidNameIDPolicy"
    NO_AUTHN_CONTEXT = _STATUS + "NoAuthnContext"
    UNKNOWN_PRINCIPAL = _STATUS + "UnknownPrincipal"
    REQUEST_UNSUPPORTED = _STATUS + "RequestUnsupported"
    UNSUPPORTED_BINDING = _STATUS + "UnsupportedBinding"
    INVALID_ATTRIBUTE = _STATUS + "InvalidAttrNameOrValue"
    PARTIAL_LOGOUT = _STATUS + "PartialLogout"
    VERSION_MISMATCH = _STATUS + "VersionMismatch"
    """A top-level code, which is sent alone."""

    @property
    def top_level(self) -> str:
        match self:
            case Status.VERSION_MISMATCH:
                return self.value
            case Status.PARTIAL_LOGOUT:
                return SUCCESS
            case Status.NO_PASSIVE | Status.AUTHN_FAILED | Status.REQUEST_DENIED | Status.NO_AUTHN_CONTEXT:
                return RESPONDER
            case _:
                return REQUESTER
