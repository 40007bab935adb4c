"""A VHO that may call loopback addresses, with a real Shibboleth SP and a real SimpleSAMLphp SP."""

from contextlib import ExitStack, contextmanager

from tests.support.guests import register
from tests.support.interop import World
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.peers.simplesamlphp import SimpleSamlSP
from tests.support.served import Served

CALLS_LOOPBACK = {"VHO_BACK_CHANNEL__PRIVATE_NETWORKS": '["127.0.0.0/8"]'}


@contextmanager
def real_pair(folder):
    with Served(folder / "instance", settings=CALLS_LOOPBACK) as served, ExitStack() as stack:
        world = World(served, folder, stack)
        register(served, "gyozo")
        yield world, *(stack.enter_context(kind(world.idp_metadata)) for kind in (ShibbolethSP, SimpleSamlSP))
