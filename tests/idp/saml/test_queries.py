from copy import deepcopy
from dataclasses import replace

import pytest
from lxml import etree
from sqlalchemy import text

from tests.support.authenticator import session_of
from tests.support.feeds import publish
from tests.support.saml import NS, credential
from tests.support.soap import fault_of, message, opened, send
from vho.attributes.catalogue import CATALOGUE
from vho.core.actors import COMMAND
from vho.federation import keys
from vho.models.identifiers import Formula
from vho.people.accounts import accounts
from vho.people.lifecycle import lifecycle
from vho.saml import constants
from vho.saml.security.algorithms import Encryption
from vho.saml.security.encryption import encrypt
from vho.signon.release import consents

UNKNOWN, DENIED = ["Requester", "UnknownPrincipal"], ["Responder", "RequestDenied"]


@pytest.fixture
def wiki(site):
    return site.service(name_id_formats=[constants.PERSISTENT])


@pytest.fixture
def signed_on(wiki, guest):
    return wiki.sign_on(guest)


def about(service, told, wishes="", **options):
    subject = f'<saml:Subject><saml:NameID Format="{told.name_id_format}">{told.name_id}</saml:NameID></saml:Subject>'
    return message(service, "AttributeQuery", subject + wishes, **options)


def query(service, told, wishes=""):
    return opened(service, send(service.site, about(service, told, wishes)))


def asking_for(name, *values):
    listed = "".join(f"<saml:AttributeValue>{value}</saml:AttributeValue>" for value in values)
    return f'<saml:Attribute Name="{CATALOGUE[name].saml_name}">{listed}</saml:Attribute>'


def change(site, verb, *arguments):
    with site.runtime.writing(COMMAND) as work:
        verb(work, accounts.find(work, "anna"), *arguments)


def sql(site, statement):
    with site.runtime.writing(COMMAND) as work:
        work.execute(text(statement))


def test_a_query_gets_the_same_release_or_less(site, wiki, signed_on):
    answer = query(wiki, signed_on)
    assert (answer.attributes, answer.name_id, answer.was_encrypted) == (signed_on.attributes, signed_on.name_id, True)
    assert answer.assertion.find("saml:AuthnStatement", NS) is None
    row = site.rows("audit")[-1]
    assert (row.event, row.username, row.service) == ("query.answered", "anna", wiki.entity_id)
    assert set(row.details["attributes"]) == set(answer.attributes)

    wishes = (
        asking_for("mail", "anna@example.org", "b@example.org")
        + asking_for("sn")
        + asking_for("displayName", "Somebody Else")
    )
    assert query(wiki, signed_on, wishes).attributes == {"mail": ["anna@example.org"]}
    nothing = query(wiki, signed_on, asking_for("sn"))
    assert (nothing.status, nothing.assertion) == (["Success"], None)
    assert query(wiki, signed_on, asking_for("mail") * 2).status == ["Requester", "InvalidAttrNameOrValue"]


def test_only_what_was_agreed_to_is_told(site, wiki, signed_on):
    sql(site, "UPDATE people SET display_name = 'Another Name'")
    assert set(query(wiki, signed_on).attributes) == set(signed_on.attributes) - {"displayName"}
    change(site, lambda work, anna: consents.withdraw(work, session_of(work, anna), wiki.entity_id))
    answer = query(wiki, signed_on)
    assert (answer.status, answer.assertion) == (["Success"], None)


@pytest.mark.postgres
def test_an_account_that_has_ended_is_unknown(site, wiki, signed_on):
    change(site, lifecycle.suspend)
    assert query(wiki, signed_on).status == UNKNOWN
    change(site, lifecycle.resume)
    assert query(wiki, signed_on).status == ["Success"]
    sql(site, "UPDATE people SET expires_on = '2020-01-01'")
    assert query(wiki, signed_on).status == UNKNOWN
    change(site, lifecycle.erase)
    assert query(wiki, signed_on).status == UNKNOWN


def test_what_may_pass_is_never_unknown(site, wiki, signed_on):
    sql(site, "UPDATE people SET test_responsible = 'Somebody'")
    assert query(wiki, signed_on).status == DENIED
    sql(site, "UPDATE people SET test_responsible = NULL, starts_on = '2999-01-01'")
    assert query(wiki, signed_on).status == DENIED
    sql(site, "UPDATE identifiers SET person_id = NULL")  # As one that is imported ahead of its owner.
    assert query(wiki, signed_on).status == DENIED
    sql(site, "ALTER TABLE identifiers RENAME TO away")
    assert fault_of(site, about(wiki, signed_on), 503).startswith("soap:Server")
    publish(site.runtime, site.entities["wiki"].replace("wiki.", "other."))
    assert "No source lists" in fault_of(site, about(wiki, signed_on))


@pytest.mark.postgres
def test_a_transient_identifier_lasts_as_long_as_its_session(site, wiki, guest, clock):
    library = site.service("library", name_id_formats=[constants.TRANSIENT])
    told = library.sign_on(guest)
    assert query(wiki, told).status == UNKNOWN
    clock.now += site.runtime.settings.sessions.idle / 2
    assert query(library, told).attributes == told.attributes
    clock.now += site.runtime.settings.sessions.idle / 2
    assert query(library, told).status == UNKNOWN


def test_an_identifier_that_an_old_formula_may_have_given_is_not_unknown(site, wiki, signed_on):
    never_stored = replace(signed_on, name_id="FromTheOldIdP=")
    assert query(wiki, never_stored).status == UNKNOWN
    with site.runtime.writing(COMMAND) as work:
        work.db.add(Formula(kind="name-id", recipe="any", options={}, sealed_salt=b"", created_at=work.now))
    assert query(wiki, never_stored).status == DENIED
    change(site, lifecycle.erase)
    assert query(wiki, signed_on).status == UNKNOWN


def test_strangers_and_replays_learn_nothing(site, wiki, signed_on):
    other = site.service("other", key=credential("other"))
    assert query(other, signed_on).status == UNKNOWN
    assert site.rows("audit")[-1].username is None
    envelope = about(wiki, signed_on)
    assert opened(wiki, send(site, envelope)).attributes
    before = site.stored()
    assert "received before" in fault_of(site, envelope)
    assert "not signed" in fault_of(site, about(wiki, signed_on, signed=False))
    assert "another key" in fault_of(site, about(wiki, signed_on, key=other.key))
    assert site.stored() == before


def test_the_identifier_may_be_encrypted(site, wiki, signed_on):
    with site.runtime.reading() as work:
        key = keys.decrypting(work)[0].as_peer_key()
    encryption = Encryption(key=key, cipher=constants.AES128_GCM, key_transport=constants.RSA_OAEP_MGF1P)
    data = etree.tostring(encrypt(signed_on.assertion.find("saml:Subject/saml:NameID", NS), encryption)).decode()
    subject = f"<saml:Subject><saml:EncryptedID>{data}</saml:EncryptedID></saml:Subject>"
    assert opened(wiki, send(site, message(wiki, "AttributeQuery", subject))).attributes == signed_on.attributes


def test_a_signature_counts_only_for_the_very_message_in_the_body(site, wiki, signed_on):
    genuine = about(wiki, replace(signed_on, name_id="somebody-else"))
    before = site.stored()
    for own_id, cause in ((None, "same ID"), ("_another", "covers")):
        envelope = etree.fromstring(genuine)
        body = envelope.find("{*}Body")
        header = etree.Element(body.tag.replace("Body", "Header"))
        header.append(deepcopy(body[0]))
        envelope.insert(0, header)
        body[0].set("ID", own_id or body[0].get("ID"))
        body.find(".//saml:NameID", NS).text = signed_on.name_id
        assert cause in fault_of(site, etree.tostring(envelope))
    assert site.stored() == before
