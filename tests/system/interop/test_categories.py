"""Subject identifiers and a category's bundle pass the real Shibboleth SP's stock filter."""

from tests.support.guests import Guest, register
from tests.support.peers.shibboleth import ShibbolethSP
from vho.attributes import categories


def test_shibboleth_accepts_both_identifiers_and_the_personalized_bundle(world):
    with ShibbolethSP(world.idp_metadata) as service:
        world.publish([service], categories=[categories.PERSONALIZED], subject_id="any")
        attributes = Guest(register(world.served, "bundled", "--mail-verified")).visit(service).received.attributes
    (subject_id,), (pairwise_id,) = attributes.pop("subject-id"), attributes.pop("pairwise-id")
    assert subject_id != pairwise_id
    assert {subject_id.partition("@")[2], pairwise_id.partition("@")[2]} == {"vho.example.org"}
    assert attributes.pop("schacHomeOrganization") == ["vho.example.org"]
    assert "https://refeds.org/assurance" in attributes.pop("eduPersonAssurance")
    assert attributes.keys() == {"eduPersonScopedAffiliation", "displayName", "givenName", "sn", "mail"}
