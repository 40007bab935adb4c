"""Builds vho.saml's `Rules` from the settings."""

from vho.core.settings import Settings
from vho.saml.rules import Rules


def saml_rules(settings: Settings) -> Rules:
    return Rules(
        message_bytes=settings.limits.message_size,
        relay_state_bytes=settings.limits.relay_state_size,
        xml_depth=settings.limits.xml_depth,
        feed_bytes=settings.limits.feed_size,
        clock_skew=settings.saml.clock_skew,
        request_lifetime=settings.saml.request_lifetime,
        min_rsa_bits=settings.saml.min_rsa_bits,
        allow_sha1_requests=settings.saml.allow_sha1_requests,
        strict_saml2int=settings.saml.strict_saml2int,
        banned_algorithms=frozenset(settings.saml.banned_algorithms),
    )
