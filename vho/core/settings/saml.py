"""The settings of SAML, attribute release, back-channel calls and input limits."""

from datetime import timedelta
from ipaddress import ip_network
from typing import Annotated, Literal, Self, get_args

from pydantic import AfterValidator, Field, model_validator

from vho.core.settings.value_types import Count, Duration, Section, Size

CategoryName = Literal[
    "research-and-scholarship",
    "anonymous",
    "pseudonymous",
    "personalized",
    "code-of-conduct-v1",
    "code-of-conduct-v2",
    "european-student-identifier",
]
Cipher = Literal["aes128-cbc", "aes256-cbc", "aes128-gcm", "aes256-gcm"]


class SamlSettings(Section):
    """What we send to services, and what we accept from them."""

    strict_saml2int: bool = False
    """Follow saml2int 2.0 wherever eduID.hu's practice differs: transient NameIDs, GCM, no unencrypted assertion."""
    name_id_format: Literal["persistent", "transient"] = "persistent"
    """The NameID for a service that names no format, in its request or in its metadata."""
    cipher: Cipher = "aes128-cbc"
    """Encrypts assertions for a service whose metadata lists no algorithm. Every service can read CBC; GCM is safer."""
    cipher_by_service: dict[str, Cipher] = Field(default_factory=dict)
    """The same for single services, by entityID: { "https://sp.example.org/shibboleth" = "aes128-gcm" }."""
    always_sign_assertion: bool = False
    """Sign an encrypted assertion even if the service does not ask for that. The response is always signed."""
    assertion_lifetime: Duration = timedelta(minutes=5)
    """How long a service may take to receive an assertion."""
    request_lifetime: Duration = timedelta(minutes=10)
    """An older request is refused."""
    clock_skew: Duration = timedelta(minutes=3)
    """How far another party's clock may be off, either way."""
    min_rsa_bits: int = Field(default=2048, ge=1024, le=8192)
    """A sign-on to a service whose keys are all shorter is refused."""
    allow_sha1_requests: bool = False
    """Accept requests signed with SHA-1. We never sign with it."""
    banned_algorithms: tuple[str, ...] = ()
    """URIs of algorithms never to use or accept, beside MD5, 3DES and RSA 1.5."""
    unsolicited: bool = True
    """Let a link to us start a sign-on, with no request from the service."""
    unsolicited_despite_signing: tuple[str, ...] = ()
    """The entityIDs of services that such a link may open although their metadata says that they sign each request."""

    @model_validator(mode="after")
    def _nothing_contradicts_strictness(self) -> Self:
        chosen = self.model_fields_set
        faults = {
            "name_id_format": "name_id_format" in chosen and self.name_id_format != "transient",
            "cipher": "cipher" in chosen and self.cipher.endswith("cbc"),
            "cipher_by_service": any(cipher.endswith("cbc") for cipher in self.cipher_by_service.values()),
            "clock_skew": not timedelta(minutes=3) <= self.clock_skew <= timedelta(minutes=5),
            "min_rsa_bits": self.min_rsa_bits < 2048,
            "allow_sha1_requests": self.allow_sha1_requests,
            "unsolicited_despite_signing": bool(self.unsolicited_despite_signing),
        }
        if self.strict_saml2int and (named := [name for name, is_faulty in faults.items() if is_faulty]):
            raise ValueError(f"remove {' and '.join(named)}, or turn strict_saml2int off: the two contradict")
        return self


class LimitSettings(Section):
    """Input past a limit is refused at once."""

    message_size: Size = 256 * 2**10
    """A SAML message, after inflating."""
    relay_state_size: Size = 4 * 2**10
    """The RelayState beside a message. What one anonymous request may store, 8 kB, grows by any excess over 4 KiB."""
    xml_depth: int = Field(default=100, ge=16, le=256)
    """How deeply the elements of a message or feed may nest."""
    feed_size: Size = 512 * 2**20
    """A metadata feed, after decompressing."""
    failures_per_address: Count = 1000
    """Wrong passwords from one address (for IPv6, one /64) in 10 minutes. Letter codes and recoveries get as many."""


def _read_network(written: str) -> str:
    try:
        return str(ip_network(written.strip()))
    except ValueError:
        raise ValueError('write an address or a network, such as "10.1.2.3" or "10.1.0.0/16"') from None


class BackChannelSettings(Section):
    """Our own calls to services, by SOAP."""

    timeout: Duration = timedelta(seconds=5)
    """How long one call may take in all, from looking up the name to the answer's last byte."""
    private_networks: tuple[Annotated[str, AfterValidator(_read_network)], ...] = ()
    """The private, loopback or link-local networks that may be called, such as ["10.1.0.0/16"]."""


class ReleaseSettings(Section):
    """What services get without asking for it."""

    categories: tuple[CategoryName, ...] = get_args(CategoryName)
    """The entity categories that we honour and declare in our metadata. With [] no bundle is sent."""
