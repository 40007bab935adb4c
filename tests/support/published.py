"""Our own entities, as a federation publishes them."""

from tests.support.saml import credential
from vho.core.actors import COMMAND
from vho.federation import keys
from vho.protocols.saml.registration import key_rollover


def ours(vho):
    return [vho("metadata", "show", *which).stdout_bytes for which in ([], ["--admin"])]


def add(runtime, use):
    with runtime.writing(COMMAND) as work:
        key_rollover.add(work, keys.KeyUse(use), credential(f"next {use}"))
