"""Both keys change under a running server and a running Shibboleth SP, which learns of each step late."""

import pytest

from tests.support.guests import Guest, register
from tests.support.peers.federation import Federation
from tests.support.peers.service import Rejected, SignedIn
from tests.support.peers.shibboleth import ShibbolethSP
from tests.support.served import Served
from tests.support.visitor import Visitor


def test_no_sign_in_or_logout_fails_at_any_step(tmp_path):
    def metadata():
        return Visitor().get(served.entity_id).response.content

    def works():
        guest = Guest(username)
        assert isinstance(guest.visit(shibboleth).received, SignedIn)
        # Its LogoutRequest holds an EncryptedID, and it verifies our answer.
        assert shibboleth.logout_status(guest.log_out(shibboleth)) == "Success"

    def federation_catches_up():
        federation.publish([metadata(), shibboleth.metadata(["mail"])])
        served.run("source", "refresh")
        shibboleth.trust(metadata())
        works()

    federation = Federation(tmp_path)
    with Served(tmp_path / "instance", workers=2) as served, ShibbolethSP(first := metadata()) as shibboleth:
        username = register(served, "gyozo", "--mail-verified")
        federation.publish([first, shibboleth.metadata(["mail"])])
        federation.join(served)
        works()

        served.run("key", "add", "--use", "signing", "--use", "encryption")
        with pytest.raises(AssertionError, match="does not show the new signing key"):
            served.run("key", "promote")
        works()
        federation_catches_up()

        served.run("key", "promote")
        works()
        federation_catches_up()

        served.run("key", "retire")
        works()
        federation_catches_up()

        # The key really changed, and the service really checks it.
        shibboleth.trust(first)
        with pytest.raises(Rejected):
            Guest(username).visit(shibboleth)
