import json

import pytest

from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound
from vho.support.incidents import cases, holds, tracing


def look_ups(site):
    return [(row.username, row.organisation) for row in site.rows("audit") if row.event == "incident.looked_up"]


def test_opening_a_case_is_audited_once_and_for_operators_eyes_only(site, vho):
    site.person()
    assert tracing.open_case(site.runtime, COMMAND, " Anna ").account.username == "anna"
    assert look_ups(site) == [("anna", None)]
    for count, command in enumerate(("show", "find"), start=2):
        assert "anna" in json.dumps(json.loads(vho("incident", command, "anna", "--json").stdout))
        assert look_ups(site) == [("anna", None)] * count
    with pytest.raises(NotFound):
        tracing.open_case(site.runtime, COMMAND, "nobody")


def test_every_incident_verb_refuses_a_manager(site):
    anna = site.person()
    manager = Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, anna.organisation_id)}))
    for verb in tracing.look_up, tracing.open_case, holds.hold:
        with pytest.raises(NotAllowed):
            verb(site.runtime, manager, "anna")
    for verb in cases.held, lambda work: holds.release(work, anna):
        with pytest.raises(NotAllowed), site.runtime.writing(manager) as work:
            verb(work)
    assert look_ups(site) == []
