"""Sound documents that use many options, to be damaged."""

import json
from datetime import date
from io import BytesIO

from cryptography.hazmat.primitives.serialization import Encoding
from openpyxl import Workbook

from tests.support import metadata
from tests.support.foreign_signer import foreign_encrypt
from tests.support.saml import credential, request_xml
from tests.support.scim_client import MESSAGES, STAY, group, replace, user
from vho.provisioning import sheets
from vho.saml import constants

ACS = "https://sp.example.org/acs"
FAR = "2099-01-01T00:00:00Z"
NAME_ID = f'<saml:NameID xmlns:saml="{constants.SAML}" Format="{constants.PERSISTENT}">anna</saml:NameID>'
OPTIONS = f"""<samlp:NameIDPolicy Format="{constants.TRANSIENT}" AllowCreate="true"/>\
<saml:Conditions NotOnOrAfter="{FAR}"/>
    <samlp:RequestedAuthnContext Comparison="minimum"><saml:AuthnContextClassRef>{constants.PASSWORD}
    </saml:AuthnContextClassRef></samlp:RequestedAuthnContext><samlp:Scoping ProxyCount="1"/>"""
WISH = f"""<saml:Attribute Name="urn:oid:0.9.2342.19200300.100.1.3" NameFormat="{constants.URI_NAME_FORMAT}">
    <saml:AttributeValue>anna@example.org</saml:AttributeValue></saml:Attribute>"""
SUCCESS = f'<samlp:Status><samlp:StatusCode Value="{constants.SUCCESS}"/></samlp:Status>'

ROWS = [
    ["Username", "Name", "E-mail", "Expires", "Affiliation", "Language", "Phone", "Date of birth"],
    ["gyozo", "Dr. Minta Győző", "gyozo@example.org", "", "student|member", "hu", "+36 1 234 5678", ""],
    ["emoke", "Próba Emőke", "emoke@example.org", "", "staff", "en", "", date(1990, 1, 31)],
]
LDIF = b"""version: 1

dn: uid=anna,ou=people,dc=example
objectClass: inetOrgPerson
uid: anna
givenName: Anna
sn:: UMOpbGRh
cn;lang-hu: Anna
mail: anna@exam
 ple.org
preferredLanguage: hu
eduPersonAffiliation: staff
telephoneNumber: +36 1 234 5678
userPassword: {SSHA}DkMTwBl+a/3DQTxCYEApdUtNXGgdUac3
shadowExpire: 40000
schacExpiryDate: 20990101000000Z

dn: CN=Bela Minta,dc=example
changetype: add
objectClass: user
sAMAccountName: bela
sn: Minta
userAccountControl: 512
accountExpires: 157000000000000000
memberOf: CN=Choir,dc=example

dn: cn=Choir,dc=example
objectClass: groupOfNames
cn: Choir
member: uid=anna,ou=people,dc=example
"""
FILTERS = [
    'userName eq "anna@uni.example.org" and not (active eq false) or externalId pr',
    'emails[type eq "work" and value co "@example"] or name.familyName sw "P"',
    f'meta.lastModified gt "2020-01-01T00:00:00Z" and meta.created le "{FAR}"',
    'displayName ew "s" and members[value eq "a"] or id ne null',
]
SEARCH = {"schemas": [f"{MESSAGES}:SearchRequest"], "filter": FILTERS[0], "startIndex": 1, "count": 5}
SEARCH |= {"attributes": ["userName", "name.givenName"]}
USER_STEPS = [
    [replace('emails[type eq "work"].value', "new@example.org"), replace("active", "False")],
    [{"op": "add", "value": {"name.givenName": "Panna", "emails": [{"value": "b@example.org", "primary": True}]}}],
    [replace(f"{STAY}:affiliation", "staff"), {"op": "remove", "path": "name.givenName"}],
    [replace("name", {"familyName": "Minta"}), replace(STAY, {"affiliation": "staff"})],
]


def message(kind, issuer, inner, now, **attributes):
    return request_xml(issuer, now=now, inner=inner, **attributes).replace("AuthnRequest", kind).encode()


def encrypted(xml, key, holder):
    return f'<{holder} xmlns="{constants.SAML}">{foreign_encrypt(xml.encode(), key)}</{holder}>'


def entities():
    der = credential("service").certificate.public_bytes(Encoding.DER)
    key = metadata.key_descriptor(der, content=f'<EncryptionMethod Algorithm="{constants.AES256_CBC}"/>')
    shown = f"""<mdui:UIInfo><mdui:DisplayName xml:lang="en">Library</mdui:DisplayName>
        <mdui:Description xml:lang="hu">Könyvtár</mdui:Description>
        <mdui:Logo width="16" height="16">https://sp.example.org/logo.png</mdui:Logo>
        <mdui:PrivacyStatementURL xml:lang="en">https://sp.example.org/privacy</mdui:PrivacyStatementURL></mdui:UIInfo>
        <alg:SigningMethod Algorithm="{constants.RSA_SHA256}" MinKeySize="2048" MaxKeySize="4096"/>
        <alg:DigestMethod Algorithm="{constants.SHA256}"/>"""
    service = f"""<Extensions>{shown}</Extensions>{key}
        <SingleLogoutService Binding="{constants.HTTP_REDIRECT}" Location="{ACS}/out" ResponseLocation="{ACS}/back"/>
        <NameIDFormat>{constants.PERSISTENT}</NameIDFormat>{metadata.consumer(ACS, attributes='isDefault="true"')}
        <AttributeConsumingService index="0"><ServiceName xml:lang="en">Library</ServiceName>
        <RequestedAttribute Name="urn:oid:0.9.2342.19200300.100.1.3" isRequired="true">
        <saml:AttributeValue>anna@example.org</saml:AttributeValue></RequestedAttribute></AttributeConsumingService>"""
    about = """<Organization><OrganizationDisplayName xml:lang="en">Example</OrganizationDisplayName></Organization>
        <ContactPerson contactType="support"><EmailAddress>mailto:help@example.org</EmailAddress></ContactPerson>"""
    scopes = r'<shibmd:Scope>example.org</shibmd:Scope><shibmd:Scope regexp="true">.*\.example\.org</shibmd:Scope>'
    category = metadata.category("http://refeds.org/category/research-and-scholarship")
    role = metadata.sp_role(service, 'WantAssertionsSigned="true"')
    return [
        metadata.entity(category, role, about, attributes=f'validUntil="{FAR}" cacheDuration="PT6H"'),
        metadata.entity(metadata.idp_role(f"<Extensions>{scopes}</Extensions>{key}"), entity_id="urn:example:idp"),
    ]


def feed(valid_until):
    service, provider = entities()
    nested = metadata.group(provider, attributes=f'validUntil="{FAR}"')
    return metadata.group(service, nested, attributes=f'ID="feed" validUntil="{valid_until}" cacheDuration="PT6H"')


def delimited():
    return [sheets.example("hu"), sheets.example("en"), "\n".join("\t".join(map(str, row)) for row in ROWS).encode()]


def workbook():
    book, saved = Workbook(), BytesIO()
    for row in ROWS:
        book.active.append(row)
    book.active.merge_cells("F2:F3")
    book.save(saved)
    return saved.getvalue()


def full_user(login):
    sent = user(login, displayName="Anna Példa", preferredLanguage="hu-HU", active=True)
    return sent | {"schemas": [*sent["schemas"], STAY], STAY: {"affiliation": "staff|member", "endDate": ""}}


def patch(steps):
    return {"schemas": [f"{MESSAGES}:PatchOp"], "Operations": steps}


def group_steps(member):
    return [
        [{"op": "add", "path": "members", "value": [{"value": member}]}, replace("displayName", "Physicists")],
        [{"op": "remove", "path": f'members[value eq "{member}"]'}],
        [{"op": "Remove", "path": "members", "value": [{"value": member}]}],
        [{"op": "replace", "value": {"displayName": "Choir", "members": [{"value": member}]}}],
    ]


def scim_bodies():
    return [json.dumps(body).encode() for body in (full_user("anna"), group("Choir", "a"), *map(patch, USER_STEPS))]
