import re

import pytest

from tests.support.saml import NS
from tests.support.site import PASSWORD, at_once
from vho.people.identifiers import identifiers
from vho.saml import constants


def test_one_lasting_opaque_value_for_each_person_and_service(site, vho):
    site.person()
    site.person("bela")
    wiki, library = site.service(), site.service("library")
    first = wiki.sign_on(site.visitor())
    assert re.fullmatch("[A-Z2-7]{32}", first.name_id)
    qualifiers = {"Format": constants.PERSISTENT, "NameQualifier": f"{site.url}/saml/metadata"}
    both = [(one.text, dict(one.attrib)) for one in first.assertion.iterfind(".//saml:NameID", NS)]
    assert both == [(first.name_id, qualifiers | {"SPNameQualifier": wiki.entity_id})] * 2

    vho("user", "set", "anna", "--surname", "Minta", "--mail", "minta@example.org")
    del site.entities["wiki"]
    site.service("library")
    assert site.service().sign_on(site.visitor()).name_id == first.name_id
    assert (
        len({first.name_id, library.sign_on(site.visitor()).name_id, wiki.sign_on(site.visitor(), "bela").name_id}) == 3
    )


def test_transient_values_and_session_indexes_link_nothing(site):
    site.person()
    wiki, library = (site.service(host, name_id_formats=[constants.TRANSIENT]) for host in ("wiki", "library"))
    guest = site.visitor()
    seen = [wiki.sign_on(guest), library.sign_on(guest), wiki.sign_on(site.visitor())]
    assert len({value for received in seen for value in (received.name_id, received.session_index)}) == 6
    assert seen[0].attributes["eduPersonTargetedID"] == seen[2].attributes["eduPersonTargetedID"]


@pytest.mark.postgres
def test_twenty_simultaneous_first_sign_ons_make_one_identifier(site):
    site.person()
    wiki = site.service()
    pages = [wiki.ask(site.visitor()).submit(username="anna", password=PASSWORD) for _browser in range(20)]
    assert site.rows("identifiers") == []
    received = {wiki.receive(page).name_id for page in at_once(lambda page: page.submit("accept"), pages)}
    assert [row.value for row in site.rows("identifiers")] == list(received)


@pytest.mark.postgres
def test_an_erased_persons_identifier_cannot_be_stored_for_another(site, vho):
    site.person()
    bela, wiki = site.person("bela"), site.service()
    annas = identifiers.PersistentIdentifier(wiki.entity_id, wiki.sign_on(site.visitor()).name_id, is_stored=False)
    vho("user", "delete", "anna", "--yes")
    with pytest.raises(RuntimeError, match="not theirs"), site.runtime.writing() as work:
        identifiers.unchecked_store(work, bela, annas)
    assert [(row.person_id, row.value) for row in site.rows("identifiers")] == [(None, None)]
