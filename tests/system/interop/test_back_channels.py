"""A real Shibboleth SP calls us."""

from tests.support.guests import Guest, register
from tests.support.peers.names import PERSISTENT
from tests.support.peers.service import Declined
from tests.support.peers.shibboleth import ShibbolethSP


def test_shibboleth_signs_in_by_artifact_and_gets_attributes_by_query(world):
    shibboleth, guest = world.services()[ShibbolethSP], Guest(register(world.served, "queried", "--mail-verified"))
    release = {"eduPersonPrincipalName": ["queried@vho.example.org"], "mail": ["queried@example.org"]}
    world.publish([shibboleth], *release)
    assert guest.visit(shibboleth, artifact=True, is_passive=True).received == Declined("Responder", "NoPassive")

    visit = guest.visit(shibboleth, artifact=True, name_id_format=PERSISTENT)
    assert (visit.response, visit.received.attributes) == (None, release)
    assert shibboleth.query(visit.received.name_id).items() >= release.items()

    world.served.run("user", "suspend", "queried")
    assert shibboleth.query(visit.received.name_id) == Declined("Requester", "UnknownPrincipal")
