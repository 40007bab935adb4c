"""Our own entities, as a federation publishes them."""

from tests.support.saml import credential
from vho import keys
from vho.actors import COMMAND
from vho.signon import rollover


def ours(vho):
    return [vho("metadata", "show", *which).stdout_bytes for which in ([], ["--admin"])]


def add(runtime, use):
    with runtime.writing(COMMAND) as work:
        rollover.add(work, keys.Use(use), credential(f"next {use}"))
