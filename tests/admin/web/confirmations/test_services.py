"""Blocking, unblocking and removing a service."""

from tests.support.confirmations import obstacle
from tests.support.feeds import publish
from tests.support.saml import credential, service_xml


def test_a_block_is_offered_only_where_it_changes_something(site, operator):
    query = f"?entityID={site.service().entity_id}"
    block, unblock = (f"{site.url}/admin/services/{verb}{query}" for verb in ("block", "unblock"))
    assert "not blocked" in obstacle(operator.get(unblock))
    operator.get(block).submit()
    assert "blocked already" in obstacle(operator.get(block))
    assert "People can sign in to it again" in operator.get(unblock).words
    publish(site.runtime, service_xml("https://other.example.org/sp"))
    assert "nobody can sign in to it" in operator.get(unblock).words


def test_removing_a_local_service_that_a_source_lists_too_says_that_sign_ins_go_on(site, operator):
    site.person("anna", "museum")
    xml = service_xml("https://wiki.example.org/sp", key=credential("service"))
    page = operator.get(f"{site.url}/admin/services/local").submit(metadata=xml, org="uni").submit("confirm")
    assert "Nobody can sign in to it from now on" in page.follow("Remove the service").words
    wiki, removal = site.service(), page.follow("Remove the service")
    assert "does not stop sign-ins" in removal.words
    removal.submit()
    assert wiki.sign_on(site.visitor()).attributes
