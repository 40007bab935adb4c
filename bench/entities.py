"""Made-up metadata, with the bulk that real entities have: certificates, algorithms, texts and contacts."""

import random
from base64 import b64encode
from datetime import UTC, datetime

from cryptography import x509
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import ec, rsa
from cryptography.hazmat.primitives.serialization import Encoding

from tests.support.peers.names import SAML_NAMES, URI_FORMAT

ONE_RENAMED_IN = 100
BINDING = "urn:oasis:names:tc:SAML:2.0:bindings"
PROTOCOL = 'protocolSupportEnumeration="urn:oasis:names:tc:SAML:2.0:protocol"'
REQUESTED = [
    "eduPersonTargetedID",
    "eduPersonPrincipalName",
    "eduPersonScopedAffiliation",
    "schacHomeOrganizationType",
    "displayName",
    "givenName",
    "sn",
    "mail",
]
ALGORITHMS = [
    ("DigestMethod", "2001/04/xmlenc#sha256"),
    ("DigestMethod", "2001/04/xmldsig-more#sha384"),
    ("DigestMethod", "2001/04/xmlenc#sha512"),
    ("DigestMethod", "2000/09/xmldsig#sha1"),
    *(
        ("SigningMethod", f"2001/04/xmldsig-more#{key}-sha{bits}")
        for key in ["rsa", "ecdsa"]
        for bits in [256, 384, 512, 224]
    ),
    ("SigningMethod", "2009/xmldsig11#dsa-sha256"),
    ("SigningMethod", "2000/09/xmldsig#rsa-sha1"),
]


def made_up(count, edition=0):
    """Services and identity providers in turn, no two with the same key. Each edition renames one in a hundred."""
    chance, issuer = random.Random(1), ec.derive_private_key(1, ec.SECP256R1())
    for number in range(count):
        url = entity_id(number)
        certificates = [_certificate(url.removeprefix("https://"), chance, issuer) for _ in range(2)]
        name = f"Example {number}" + (f", edition {edition}" if number % ONE_RENAMED_IN == 0 else "")
        yield (identity_provider if number % 2 else service)(url, name, *certificates)


def entity_id(number):
    return f"https://entity-{number}.example.org"


def service(url, name, signing, encryption):
    consumers = "".join(
        f'<md:AssertionConsumerService Binding="{BINDING}:{binding}" Location="{url}/{binding}" index="{index}"/>'
        for index, binding in enumerate(["HTTP-POST", "HTTP-Artifact"])
    )
    requested = "".join(
        f'<md:RequestedAttribute Name="{SAML_NAMES[name]}" NameFormat="{URI_FORMAT}" isRequired="true"/>'
        for name in REQUESTED
    )
    role = f"""<md:SPSSODescriptor {PROTOCOL}>
      <md:Extensions>{_presentation(url, name)}</md:Extensions>
      {_keys(signing, encryption)}
      {consumers}
      <md:AttributeConsumingService index="0">{_texts("md:ServiceName", name)}{requested}</md:AttributeConsumingService>
    </md:SPSSODescriptor>"""
    return _entity(url, name, role)


def identity_provider(url, name, signing, encryption):
    endpoints = "".join(
        f'<md:{kind} Binding="{BINDING}:{binding}" Location="{url}/{kind}/{binding}"/>'
        for kind in ["SingleLogoutService", "SingleSignOnService"]
        for binding in ["HTTP-Redirect", "HTTP-POST", "SOAP"]
    )
    role = f"""<md:IDPSSODescriptor {PROTOCOL}>
      <md:Extensions>
        <shibmd:Scope regexp="false">{url.removeprefix("https://")}</shibmd:Scope>{_presentation(url, name)}
      </md:Extensions>
      {_keys(signing, encryption)}
      {endpoints}
    </md:IDPSSODescriptor>"""
    return _entity(url, name, role)


def _entity(url, name, role):
    contacts = "".join(
        f"""<md:ContactPerson contactType="{kind}">
          <md:GivenName>Minta</md:GivenName><md:SurName>Példa</md:SurName>
          <md:EmailAddress>mailto:{kind}@example.org</md:EmailAddress>
        </md:ContactPerson>"""
        for kind in ["technical", "support", "administrative"]
    )
    algorithms = "\n".join(f'<alg:{kind} Algorithm="http://www.w3.org/{path}"/>' for kind, path in ALGORITHMS)
    return f"""<md:EntityDescriptor entityID="{url}" xmlns:md="urn:oasis:names:tc:SAML:2.0:metadata"
      xmlns:ds="http://www.w3.org/2000/09/xmldsig#" xmlns:mdui="urn:oasis:names:tc:SAML:metadata:ui"
      xmlns:mdrpi="urn:oasis:names:tc:SAML:metadata:rpi" xmlns:shibmd="urn:mace:shibboleth:metadata:1.0"
      xmlns:alg="urn:oasis:names:tc:SAML:metadata:algsupport">
    <md:Extensions>
      <mdrpi:RegistrationInfo registrationAuthority="https://federation.example.org">
        {_texts("mdrpi:RegistrationPolicy", "https://federation.example.org/policy")}
      </mdrpi:RegistrationInfo>
      {algorithms}
    </md:Extensions>
    {role}
    <md:Organization>
      {_texts("md:OrganizationName", name)}
      {_texts("md:OrganizationDisplayName", name)}
      {_texts("md:OrganizationURL", url)}
    </md:Organization>
    {contacts}
    </md:EntityDescriptor>""".encode()


def _presentation(url, name):
    return f"""<mdui:UIInfo>
      {_texts("mdui:DisplayName", name)}
      {_texts("mdui:Description", f"{name} is made up. " * 8)}
      {_texts("mdui:InformationURL", f"{url}/about")}
      {_texts("mdui:PrivacyStatementURL", f"{url}/privacy")}
      <mdui:Logo height="80" width="80">{url}/logo.png</mdui:Logo>
    </mdui:UIInfo>"""


def _texts(tag, text):
    return "\n".join(f'<{tag} xml:lang="{language}">{text}</{tag}>' for language in ["en", "hu"])


def _keys(signing, encryption):
    return "".join(
        f"""<md:KeyDescriptor use="{use}"><ds:KeyInfo><ds:X509Data>
          <ds:X509Certificate>{b64encode(certificate.public_bytes(Encoding.DER)).decode()}</ds:X509Certificate>
        </ds:X509Data></ds:KeyInfo></md:KeyDescriptor>"""
        for use, certificate in [("signing", signing), ("encryption", encryption)]
    )


def _certificate(host, chance, issuer):
    """Nobody needs the private key, so any odd number of 3072 bits will do as the modulus."""
    key = rsa.RSAPublicNumbers(65537, chance.getrandbits(3072) | 1 << 3071 | 1).public_key()
    name = x509.Name([x509.NameAttribute(x509.NameOID.COMMON_NAME, host)])
    builder = x509.CertificateBuilder(name, name, key, 1, *(datetime(year, 1, 1, tzinfo=UTC) for year in (2020, 2040)))
    builder = builder.add_extension(x509.SubjectAlternativeName([x509.DNSName(host)]), critical=False)
    return builder.sign(issuer, hashes.SHA256(), ecdsa_deterministic=True)
