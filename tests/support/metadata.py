"""Metadata written by hand, for tests that need a particular shape of it, and the federations' real files."""

import os
from base64 import encodebytes
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path

from vho.saml import constants

SERVICE = "https://sp.example.org/saml"
NAMESPACES = (
    f'xmlns="{constants.MD}" xmlns:ds="{constants.DS}" xmlns:saml="{constants.SAML}" xmlns:alg="{constants.ALG}" '
    f'xmlns:mdui="{constants.MDUI}" xmlns:mdattr="{constants.MDATTR}" xmlns:shibmd="{constants.SHIBMD}"'
)


def consumer(location, binding=constants.HTTP_POST, index=0, attributes=""):
    return f'<AssertionConsumerService Binding="{binding}" Location="{location}" index="{index}" {attributes}/>'


CONSUMER = consumer("https://sp.example.org/acs")


def sp_role(content=CONSUMER, attributes="", protocol=constants.SAMLP):
    return f'<SPSSODescriptor protocolSupportEnumeration="{protocol}" {attributes}>{content}</SPSSODescriptor>'


def idp_role(content=""):
    return f"""<IDPSSODescriptor protocolSupportEnumeration="{constants.SAMLP}">{content}
        <SingleSignOnService Binding="{constants.HTTP_REDIRECT}" Location="https://idp.example.org/sso"/>
        </IDPSSODescriptor>"""


def key_descriptor(der, use=None, content=""):
    attribute = f'use="{use}"' if use else ""
    return f"""<KeyDescriptor {attribute}><ds:KeyInfo><ds:X509Data><ds:X509Certificate>
        {encodebytes(der).decode()}</ds:X509Certificate></ds:X509Data></ds:KeyInfo>{content}</KeyDescriptor>"""


def display_name(name, language="en"):
    text = f'<mdui:DisplayName xml:lang="{language}">{name}</mdui:DisplayName>'
    return f"<Extensions><mdui:UIInfo>{text}</mdui:UIInfo></Extensions>"


def category(uri):
    return f"""<Extensions><mdattr:EntityAttributes><saml:Attribute Name="http://macedir.org/entity-category">
        <saml:AttributeValue>{uri}</saml:AttributeValue></saml:Attribute></mdattr:EntityAttributes></Extensions>"""


def entity(*parts, entity_id=SERVICE, attributes=""):
    start = f'<EntityDescriptor {NAMESPACES} entityID="{entity_id}" {attributes}>'
    return f"{start}{''.join(parts)}</EntityDescriptor>".encode()


def named_service(name="Library", entity_id=SERVICE, attributes=""):
    return entity(sp_role(display_name(name) + CONSUMER), entity_id=entity_id, attributes=attributes)


def group(*members, attributes=""):
    return f"<EntitiesDescriptor {NAMESPACES} {attributes}>".encode() + b"".join(members) + b"</EntitiesDescriptor>"


@dataclass(frozen=True)
class RealFeed:
    name: str
    day: str
    entities: int
    services: int
    sha1: bool = False

    def __str__(self):
        return self.name

    @property
    def path(self):
        return Path(os.environ["VHO_TEST_METADATA"], f"{self.name}.xml")

    @property
    def certificate(self):
        return self.path.with_suffix(".crt")

    @property
    def valid_at(self):
        return datetime.fromisoformat(self.day).replace(tzinfo=UTC)

    def tampered(self):
        """With one byte of the last entityID changed."""
        before, mark, after = self.path.read_bytes().rpartition(b'entityID="')
        return before + mark + after[:1].swapcase() + after[1:]


REAL_FEEDS = (
    RealFeed("href-2013", "2013-11-21", 55, 36, sha1=True),
    RealFeed("clarin-spf-2020", "2020-02-01", 47, 47),
    RealFeed("wayf-edugain-2019", "2019-07-22", 77, 16),
    RealFeed("switch-aaitest-2019", "2019-11-30", 296, 262),
    RealFeed("surfconext-idp-entity-2020", "2020-08-30", 1, 0),
    RealFeed("eidas-it-connector-entity-ecdsa", "2021-06-13", 1, 1),
    RealFeed("adfs-stc-r-entity", "2021-01-01", 1, 1),
)
