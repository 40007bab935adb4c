"""A session starts or gains a factor only by a proof, which must be its own person's."""

from dataclasses import replace

import pytest

from tests.support.site import PASSWORD
from vho.core.actors import NOBODY
from vho.people.authentication.authentication import Verified, authenticate
from vho.people.authentication.second_factor import Proof
from vho.people.mfa.factor_types import FactorType
from vho.people.mfa.inventory import Enrolled
from vho.people.mfa.reauthentication import Changed, SessionRevoked
from vho.signon import sessions


@pytest.mark.parametrize(
    ("verb", "proof_of"),
    [
        (sessions.add_password, Verified),
        (sessions.add_factor, lambda account: Proof(account, FactorType.APP)),
        (sessions.add_factor, lambda account: Enrolled(account, [])),
        (sessions.keep_current, Changed),
    ],
    ids=["password", "factor", "enrolment", "change"],
)
def test_a_session_takes_no_proof_of_another_person_or_from_before_a_revocation(site, verb, proof_of):
    site.person()
    bela, anna = site.person("bela"), authenticate(site.runtime, NOBODY, "anna", PASSWORD, browser=None)
    with site.runtime.writing() as work:
        _number, cookie = sessions.start(work, anna, None)
        session = sessions.resume(work, cookie)
        for other in bela, replace(anna, session_epoch=anna.session_epoch - 1):
            with pytest.raises(SessionRevoked):
                verb(work, session, proof_of(other))
        assert sessions.resume(work, cookie) == session
        assert sessions.resume(work, verb(work, session, proof_of(anna))).id == session.id
