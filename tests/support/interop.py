"""A federation of real services around a served instance."""

from tests.support.peers.federation import Federation
from tests.support.peers.pysaml2 import Pysaml2SP
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.peers.simplesamlphp import SimpleSamlSP
from tests.support.visitor import Visitor

KINDS = [ShibbolethSP, SimpleSamlSP, Pysaml2SP]


class World:
    def __init__(self, served, folder, stack):
        self.served = served
        self.idp_metadata = Visitor().get(served.entity_id).response.content
        self._federation = Federation(folder)
        self._stack = stack
        self._services = {}
        self._federation.publish([self.idp_metadata])
        self._federation.join(served)

    def services(self, *, signs_requests=False):
        """One of each kind, started at the first need."""
        if signs_requests not in self._services:
            self._services[signs_requests] = {
                kind: self._stack.enter_context(kind(self.idp_metadata, signs_requests=signs_requests))
                for kind in KINDS
            }
        return self._services[signs_requests]

    def publish(self, services, *requested, **registration):
        """From now on the feed holds these services, registered as in `Service.metadata`."""
        self.publish_metadata(*(service.metadata(requested, **registration) for service in services))

    def publish_metadata(self, *entities):
        self._federation.publish(entities)
        try:
            self.served.run("source", "refresh")
        except AssertionError as refused:
            # One test's services often replace most of another's.
            if "held back" not in str(refused):
                raise
            self.served.run("source", "accept", "federation")
