import json
from contextlib import ExitStack

import pytest

from tests.support.admin import appoint
from tests.support.logout import Peer
from tests.support.plans import Desk, row
from tests.support.site import go_through
from vho.core.actors import COMMAND
from vho.operations.jobs import expiry, housekeeping, unused_registrations
from vho.people.accounts.accounts import OnIncidentHold
from vho.people.lifecycle import account_requests
from vho.provisioning.plans import apply
from vho.saml import constants
from vho.support import data_export

CONTACT = (
    '<md:ContactPerson contactType="other" xmlns:remd="http://refeds.org/metadata" '
    'remd:contactType="http://refeds.org/metadata/contactType/security">'
    "<md:EmailAddress>mailto:cert@wiki.example.org</md:EmailAddress></md:ContactPerson></md:EntityDescriptor>"
)


def with_contact(xml):
    return xml.replace("</md:EntityDescriptor>", CONTACT)


def found(vho, value):
    return json.loads(vho("incident", "find", value, "--json").stdout)


@pytest.mark.postgres
def test_whatever_a_service_reports_leads_to_the_person(site, vho, clock, audited):
    site.organisation(help_mail="guests@uni.example.org")
    appoint(site, "mara")
    site.person(mail="Private@example.org")
    site.person("bela")
    wanted = dict.fromkeys(["eduPersonTargetedID", "eduPersonPrincipalName"], True)
    wiki, guest = site.service(requested=wanted, edit=with_contact), site.visitor()
    wiki.sign_on(site.visitor(), "bela")
    told = wiki.sign_on(guest)
    transient = wiki.sign_on(guest, inner=f'<samlp:NameIDPolicy Format="{constants.TRANSIENT}"/>').name_id
    assertion_id, shibboleth = audited()[-1].details["assertion_id"], f"{site.url}/saml/metadata!{wiki.entity_id}!"
    assert transient != told.name_id
    lasting = [told.name_id, shibboleth + told.name_id, " ANNA@vho.example.org ", "anna"]
    recorded = [transient, shibboleth + transient, assertion_id]

    for value in [*lasting, *recorded, told.session_index, "private@EXAMPLE.org"]:
        (case,) = found(vho, value)
        assert (case["username"], case["help_mail"]) == ("anna", "guests@uni.example.org"), value
        assert (audited()[-1].event, audited()[-1].username) == ("incident.looked_up", "anna")
    assert "private@" not in repr(audited()).lower()
    assert case["managers"] == ["mara@example.org"]
    assert [(one["assertions"], one["security_contacts"]) for one in case["services"]] == [
        (2, ["cert@wiki.example.org"])
    ]
    other_service = f"{site.url}/saml/metadata!https://other.example.org/sp!{told.name_id}"
    for value in ["%", told.name_id[:-1], told.name_id.lower(), "anna@other.example.org", "attributes", other_service]:
        assert "Nobody matches" in vho("incident", "find", value, status=1).stderr, value
        assert (audited()[-1].event, audited()[-1].username) == ("incident.looked_up", None)
    for value in ["", "a!b!", "a\0b", "\udcff", "x" * 5000]:
        assert "identifier:" in vho("incident", "find", value, status=1).stderr

    vho("user", "delete", "anna", "--yes")
    for value in lasting + recorded:
        (case,) = found(vho, value)
        assert (case["username"], case["status"], case["org"], case["name"]) == ("anna", "erased", "uni", None)
    printed = vho("incident", "find", transient).stdout
    assert "cert@wiki.example.org" in printed
    lines = {" ".join(line.split()) for line in printed.splitlines()}
    assert {"found by identifier", f"given to {wiki.entity_id}"} <= lines


def test_stored_identifiers_outlast_the_audit_rows(site, vho, clock):
    site.person()
    demand = (
        '<md:Extensions><mdattr:EntityAttributes xmlns:mdattr="urn:oasis:names:tc:SAML:metadata:attribute">'
        f'<saml:Attribute xmlns:saml="{constants.SAML}" Name="urn:oasis:names:tc:SAML:profiles:subject-id:req">'
        "<saml:AttributeValue>KIND</saml:AttributeValue></saml:Attribute></mdattr:EntityAttributes></md:Extensions>"
        "<md:SPSSODescriptor"
    )
    for kind in "subject-id", "pairwise-id":
        asking = demand.replace("KIND", kind)
        site.service(kind, edit=lambda xml, asking=asking: xml.replace("<md:SPSSODescriptor", asking)).sign_on(
            site.visitor()
        )
    stored = {row.kind: row.value for row in site.rows("identifiers")}
    for _with_rows_then_without in range(2):
        for value in stored["subject-id"].upper(), stored["pairwise-id"].upper(), stored["name-id"]:
            (case,) = found(vho, value)
            assert (case["username"], len(case["services"])) == ("anna", 2)
        clock.advance(days=181)
        housekeeping.sweep(site.runtime)
    assert case["services"][0]["assertions"] == 0


@pytest.mark.settings(back_channel={"private_networks": ["127.0.0.1"], "timeout": "2s"})
def test_one_action_stops_the_person_and_lists_whom_to_warn(site, operator, manager, stored):
    site.person()
    guest = site.visitor()
    with ExitStack() as stack:
        wiki, forum = site.service(edit=with_contact), Peer(site, stack, "forum", "soap")
        name_id = wiki.sign_on(guest).name_id
        forum.sign_on(guest)
        link = site.link()
        search = operator.get(f"{site.url}/admin/incidents")
        assert search.submit(identifier=" ").errors
        assert "Nobody matches" in search.submit(identifier="<b>x").words
        case = search.submit(identifier=name_id)
        assert case.heading == "Anna Példa"
        operator.get(f"{site.url}/admin/incidents/people/anna")
        assert [row.username for row in site.rows("audit") if row.event == "incident.looked_up"] == [
            None,
            "anna",
            "anna",
        ]
        assert "incident.looked_up" not in manager.get(f"{site.url}/admin/audit").submit("Export as JSON").text
        with site.runtime.reading() as work:
            assert "incident" not in data_export.as_json(work, stored("anna"))
        confirmation = case.follow("Hold the account")
        confirmation.submit("Hold the account")
        held = confirmation.submit("Hold the account")
        assert len(forum.heard) == 1
    listed = {one.strong.text: one.text for one in held.soup.select("#services li")}
    assert "Logout confirmed" in listed["Forum"]
    assert "May still be signed in" in listed["Wiki"]
    assert "cert@wiki.example.org" in listed["Wiki"]
    assert stored("anna").id not in [row.person_id for row in site.rows("sessions")]
    assert "suspended" in go_through(wiki.ask(guest)).heading
    assert site.visitor().get(link).status >= 400

    token = {"csrf_token": manager.get(f"{site.url}/admin").soup.select_one("[name=csrf_token]")["value"]}
    for verb in "resume", "delete":
        assert "security incident" in manager.post(f"{site.url}/admin/people/anna/{verb}", token).words
    assert manager.post(f"{site.url}/admin/incidents/people/anna/release", token).status == 403
    assert stored("anna").held_at

    operator.get(search.url).follow("Anna Példa").follow("Release the hold").submit("Release the hold")
    assert stored("anna").suspended_at
    manager.post(f"{site.url}/admin/people/anna/resume", token)
    assert wiki.sign_on(guest).name_id == name_id


@pytest.mark.postgres
def test_no_route_erases_a_held_person_until_the_release(site, vho, clock):
    anna, desk = site.person(), Desk(site)
    plan_id = desk.apply(desk.draft(row("Never"), row("Gone")))
    site.person("other")
    with site.runtime.writing() as work:
        account_requests.ask(work, anna, account_requests.RequestType.DELETION)
    for username in "anna", "never.minta":
        vho("incident", "hold", username)
        assert "security incident" in vho("user", "delete", username, "--yes", status=1).stderr
    assert apply.withdraw(site.runtime, COMMAND, plan_id) == 1
    with pytest.raises(OnIncidentHold), site.runtime.writing(COMMAND) as work:
        account_requests.grant(work, anna, account_requests.open_of(work, anna).id)

    def left_by_jobs():
        unused_registrations.purge(site.runtime)
        expiry.run(site.runtime)
        return [row.username for row in site.rows("people")]

    clock.advance(days=600)
    assert left_by_jobs() == [one["username"] for one in json.loads(vho("incident", "list", "--json").stdout)]
    assert left_by_jobs() == ["anna", "never.minta"]
    for username in "anna", "never.minta":
        vho("incident", "release", username)
    assert left_by_jobs() == []
