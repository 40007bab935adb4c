"""Requiring a second factor, and clearing a lost one."""

import json
from dataclasses import replace

import pytest

from tests.support.admin import appoint, sign_in_as
from tests.support.authenticator import give_app
from tests.support.feeds import publish
from tests.support.home import Home
from tests.support.site import PASSWORD, Site, at_once, go_through, in_days
from vho.core.actors import COMMAND, NOBODY, Role
from vho.core.errors import Refusal
from vho.core.settings.accounts import AdministratorSettings
from vho.people.accounts import accounts
from vho.people.assurance import proofing
from vho.people.authentication import second_factor
from vho.people.groups import groups
from vho.people.mfa import policy as mfa_policy
from vho.people.mfa.policy import RequirementTarget
from vho.people.organisations import organisations
from vho.people.roles import roles
from vho.people.throttling import throttles
from vho.saml import constants
from vho.saml.xml import SAML, SAMLP

STRICT = pytest.mark.settings(administrators={"require_mfa": True})


def add_group(site, *members, ends="", org="uni"):
    with site.runtime.writing(COMMAND) as work:
        group = groups.add(work, organisations.find(work, org), "Physics")
        groups.join_all(work, group, [accounts.find(work, username) for username in members], ends)
    return group


def gets_in(service, visitor, username):
    page = go_through(service.ask(visitor), username)
    return "SAMLResponse" in page.text and service.receive(page).status == ["Success"]


def with_context(context):
    stated = f"><AuthnContext><AuthnContextClassRef>{context}</AuthnContextClassRef></AuthnContext></AuthnStatement>"
    return {"statement": "HERE", "edit": lambda xml: xml.replace("HERE/>", stated)}


@pytest.mark.postgres
def test_each_requirement_holds_inside_a_session_and_for_nobody_else(site, vho):
    wiki, lab = site.service(), site.service("lab")
    people = {"anna": "uni", "bela": "uni", "cili": "museum"}
    visitors = {site.person(username, org).username: site.visitor() for username, org in people.items()}
    add_group(site, "anna", ends=str(in_days(site, 1)))

    def stopped():
        pairs = [(name, host, one) for name in people for host, one in (("wiki", wiki), ("lab", lab))]
        return {f"{name} {host}" for name, host, one in pairs if not gets_in(one, visitors[name], name)}

    assert stopped() == set()
    for options, expected in [
        (["--org", "uni"], {"anna wiki", "anna lab", "bela wiki", "bela lab"}),
        (["--org", "uni", "--group", "physics"], {"anna wiki", "anna lab"}),
        (["--org", "uni", "--service", lab.entity_id], {"anna lab", "bela lab"}),
        (["--service", lab.entity_id], {"anna lab", "bela lab", "cili lab"}),
    ]:
        vho("factor", "require", *options)
        assert stopped() == expected
        vho("factor", "waive", *options)
    vho("factor", "require", "--org", "uni", "--group", "Physics")
    site.runtime.clock.advance(days=1)
    assert not gets_in(wiki, visitors["anna"], "anna")
    site.runtime.clock.advance(days=1)
    assert gets_in(wiki, visitors["anna"], "anna")


@pytest.mark.postgres
def test_the_command_lists_refuses_slips_and_stores_a_requirement_once(site, vho):
    wiki, uni = site.service(), site.organisation()

    def require(_number):
        with site.runtime.writing(COMMAND) as work:
            return mfa_policy.require(work, RequirementTarget(uni))

    assert sorted(at_once(require, range(3))) == [False, False, True]
    assert "already" in vho("factor", "require", "--org", "uni").output
    vho("factor", "require", "--service", wiki.entity_id)
    listed = json.loads(vho("factor", "list", "--org", "uni", "--json").output)
    assert [(one["org"], one["service"]) for one in listed] == [("uni", None), (None, wiki.entity_id)]
    for slip in ([], ["--group", "x"], ["--org", "uni", "--service", ""], ["--group", "x", "--service", "y"]):
        vho("factor", "require", *slip, status=2)
    for verb in ("require", "waive"):
        for slip in (["--org", ""], ["--org", "uni", "--group", "x"], ["--service", "x"], ["--service", "\0\ud800"]):
            vho("factor", verb, *slip, status=1)
    assert [row.event for row in site.rows("audit")].count("factor.required") == 2


def test_a_manager_lifts_their_own_requirements_and_never_the_operators(site, vho, manager):
    wiki, group = site.service(), add_group(site)
    site.organisation("museum")
    foreign = add_group(site, org="museum")
    form = manager.get(f"{site.url}/admin/factors").follow("Require a second factor")
    assert "Tick everyone, a group or a service." in form.submit("Require a second factor").words
    token = {"csrf_token": form.form_fields["csrf_token"]}
    assert manager.post(form.url, token | {"groups": foreign.id}).status == 404
    assert "Check the entityID" in manager.post(form.url, token | {"groups": group.id, "services": "x"}).words
    assert site.rows("factor_requirements") == []

    page = manager.post(form.url, token | {"groups": group.id, "services": wiki.entity_id})
    assert "At the service Wiki" in page.words
    assert {row.organisation_id for row in site.rows("factor_requirements")} == {group.organisation_id}
    stale = page.follow("Physics")
    vho("factor", "require", "--org", "uni", "--group", "Physics")
    assert "required already" in manager.post(form.url, token | {"groups": group.id}).words
    assert stale.submit("Lift the requirement").status == 403
    assert manager.post(f"{site.url}/admin/groups/{group.id}/delete", token).status == 403
    assert "must use a second factor" in manager.get(f"{site.url}/admin/groups/{group.id}").words
    assert "is lifted" in page.follow("Wiki").submit("Lift the requirement").words
    assert [row.group_id for row in site.rows("factor_requirements")] == [group.id]

    vho("factor", "require", "--org", "uni")
    assert manager.get(f"{site.url}/admin", allow_redirects=False).status == 303
    assert not manager.get(f"{site.url}/admin").url.startswith(f"{site.url}/admin")


def test_the_operator_requires_it_of_everybody_at_a_service(site, vho, operator, manager):
    wiki = site.service()
    form = operator.get(f"{site.url}/admin/factors").follow("Require a second factor")
    found = form.submit("search", q="wiki")
    assert "Every organisation" in found.submit("Require a second factor", services=wiki.entity_id).words
    assert [(row.organisation_id, row.by_operator) for row in site.rows("factor_requirements")] == [(None, True)]
    site.organisation("museum")
    vho("admin", "grant", "mara", "--role", "manager", "--org", "museum")
    page = manager.get(f"{site.url}/admin/factors").follow("Example museum")
    assert "At the service Wiki" in page.words
    assert "Lift" not in page.words
    sent = {"csrf_token": page.soup.select_one("[name=csrf_token]")["value"], "services": wiki.entity_id}
    assert manager.post(f"{site.url}/admin/factors/new", sent).status == 403
    number = site.rows("factor_requirements")[0].id
    assert manager.post(f"{site.url}/admin/factors/{number}/lift", sent).status == 403


def test_a_persons_page_shows_who_checked_their_identity(site, manager):
    site.organisation("museum", highest_proofing="medium")
    anna = site.person("anna", "museum")
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, accounts.find(work, "mara"), Role.MANAGER, organisations.find(work, "museum"))
        proofing.record(work, anna, "in-person", "Passport", owns_account=True, by="Rita Porter")
    shown = manager.get(f"{site.url}/admin/people/anna").soup.select_one("#proofing").text
    assert "seen in person" in shown
    assert "Rita Porter" in shown


@STRICT
def test_another_provider_is_asked_for_mfa_and_only_its_assertion_counts(site):
    home, visitor = Home(site), site.visitor()
    publish(site.runtime, home.metadata(), name="homes")
    wanted = home.ask(visitor).find(SAMLP + "RequestedAuthnContext")
    assert (wanted.get("Comparison"), wanted.findtext(SAML + "AuthnContextClassRef")) == ("exact", constants.REFEDS_MFA)
    unable = {"edit": lambda xml: xml.replace(constants.SUCCESS, constants.Status.NO_AUTHN_CONTEXT)}
    for options in ({}, with_context(constants.PASSWORD_PROTECTED_TRANSPORT), unable):
        page = home.sign_in(visitor, **options)
        assert (page.status, page.heading) == (403, "The admin pages need a second factor")
        assert constants.REFEDS_MFA in page.words
    assert site.rows("admin_sessions") == []
    assert home.sign_in(visitor, **with_context(constants.REFEDS_MFA)).url == f"{site.url}/admin"


def test_the_setting_ends_sessions_that_lack_a_second_factor(site):
    home, weak, strong = Home(site), site.visitor(), site.visitor()
    publish(site.runtime, home.metadata(), name="homes")
    assert home.ask(weak).find(SAMLP + "RequestedAuthnContext") is None
    home.sign_in(weak)
    home.sign_in(strong, **with_context(constants.REFEDS_MFA))
    settings = site.runtime.settings
    strict = settings.model_copy(update={"administrators": AdministratorSettings(require_mfa=True)})
    restarted = Site(replace(site.runtime, settings=strict))
    for visitor, lives in ((weak, False), (strong, True)):
        again = restarted.visitor()
        again.http.cookies = visitor.http.cookies
        assert (again.get(f"{site.url}/admin").url == f"{site.url}/admin") == lives


@STRICT
def test_our_own_administrator_gives_a_factor_or_is_told_why_not(site):
    appoint(site, "mara")
    offer = go_through(site.visitor().get(f"{site.url}/admin"), "mara")
    assert offer.submit("decline").submit().heading == "The admin pages need a second factor"
    app = give_app(site.runtime, "mara")
    asked = site.visitor().get(f"{site.url}/admin").submit(username="mara", password=PASSWORD)
    assert asked.submit(code=app.next_code()).submit().url == f"{site.url}/admin"


def test_a_manager_clears_a_lost_factor_and_says_how_they_checked(site, manager):
    site.person()
    give_app(site.runtime, "anna", "Old phone")
    appoint(site, "olga", "operator")
    give_app(site.runtime, "olga")
    appoint(site, "hedi", "helpdesk")
    for visitor, username in ((sign_in_as(site, "hedi"), "anna"), (manager, "olga")):
        page = visitor.get(f"{site.url}/admin/people/{username}")
        assert "Authenticator app" in page.words
        assert "Clear lost" not in page.words
        sent = {"csrf_token": page.soup.select_one("[name=csrf_token]")["value"], "checked": "Met them"}
        assert visitor.post(f"{page.url}/factors/clear", sent).status == 403

    form = manager.get(f"{site.url}/admin/people/anna").follow("Clear lost second factors")
    assert "Old phone" in form.words
    assert form.submit(checked=" ").errors
    page = form.submit(checked="Met at the <desk>")
    assert "Met at the <desk>" in page.words
    assert "Not set up" in page.words
    give_app(site.runtime, "anna")
    assert "changed while this page was open" in form.submit(checked="Met at the <desk>").words
    assert len(site.rows("factors")) == 2


def test_the_diagnosis_names_a_missing_factor_and_wrong_codes(site, vho, manager):
    wiki, anna = site.service(), site.person()
    url = f"{site.url}/admin/people/anna/diagnosis"
    vho("factor", "require", "--service", wiki.entity_id)
    assert "they have none" not in manager.get(url).words
    assert "is required, and they have none" in manager.get(url, params={"service": wiki.entity_id}).words
    app = give_app(site.runtime, "anna")
    with site.runtime.reading() as work:
        anna = accounts.by_id(work, anna.id)
    for _guess in range(throttles.FREE_FAILURES + 1):
        with pytest.raises(Refusal):
            second_factor.check_code(site.runtime, NOBODY, anna, app.wrong_code())
    page = manager.get(url)
    assert "The last code given was wrong" in page.words
    assert "They must wait, after too many wrong codes" in page.words
    assert page.follow("Clear lost second factors").status == 200
