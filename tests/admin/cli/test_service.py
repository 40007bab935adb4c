import json

import pytest
from sqlalchemy import select

from tests.support.feeds import publish
from tests.support.metadata import SERVICE, entity, idp_role
from tests.support.saml import credential, service_xml
from vho.core.audit import AuditRow


@pytest.fixture(autouse=True)
def federation(runtime):
    requested = [("urn:oid:0.9.2342.19200300.100.1.3", True), "urn:example:unknown"]
    library = service_xml(SERVICE, name="Könyvtár", key=credential("service"), requested=requested)
    publish(runtime, library, entity(idp_role(), entity_id="urn:example:idp"))


def listed(vho, *options):
    return json.loads(vho("service", "list", "--json", *options).stdout)


def test_the_list_holds_services_only_and_only_until_they_expire(vho, clock):
    assert [(row["entity_id"], row["name"], row["source"]) for row in listed(vho)] == [
        (SERVICE, "Könyvtár", "federation")
    ]
    assert "Könyvtár" in vho("service", "list").stdout
    clock.advance(days=4)
    assert listed(vho) == []
    assert "expired" in vho("service", "show", SERVICE, status=1).stderr


def test_show_tells_what_the_metadata_says(vho):
    shown = json.loads(vho("service", "show", SERVICE, "--json").stdout)
    assert shown["consumers"] == [f"HTTP-POST {SERVICE}/acs"]
    assert shown["keys"] == ["RSA-2048 for signing and encryption"]
    assert (shown["required_attributes"], shown["optional_attributes"]) == (["mail"], ["urn:example:unknown"])


def test_blocking_and_unblocking_show_in_the_list_and_in_the_audit(vho, runtime):
    for verb, blocked in (("block", True), ("block", True), ("unblock", False), ("unblock", False)):
        vho("service", verb, SERVICE)
        assert listed(vho)[0]["blocked"] is blocked
    with runtime.reading() as work:
        events = work.execute(select(AuditRow.event).where(AuditRow.service == SERVICE).order_by(AuditRow.id))
        assert list(events.scalars()) == ["service.blocked", "service.unblocked"]


def test_an_expired_service_can_be_blocked_and_a_vanished_one_unblocked(vho, clock):
    clock.advance(days=4)
    vho("service", "block", SERVICE)
    vho("source", "remove", "federation")
    assert listed(vho, "--blocked") == [{"entity_id": SERVICE}]
    vho("service", "unblock", SERVICE)
    assert listed(vho, "--blocked") == []


@pytest.mark.parametrize("verb", ["block", "unblock", "show"])
def test_a_mistyped_entity_id_is_refused(vho, verb):
    assert "No source lists the service" in vho("service", verb, SERVICE + "/", status=1).stderr
