"""Rules that the pages show up front, and that the verbs enforce for every caller."""

import pytest

from tests.support.admin import appoint
from tests.support.authenticator import session_of
from tests.support.cohorts import add_cohort, enrol
from tests.support.site import in_days
from vho.core.actors import COMMAND, Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound
from vho.people.authentication import self_service
from vho.people.cohorts import renewals
from vho.people.directories import directories, group_links
from vho.people.directories.config import DirectoryConfig
from vho.people.groups import groups
from vho.people.lifecycle import account_requests, lifecycle, migration
from vho.people.mfa.reauthentication import SessionRevoked
from vho.signon.release import consents


def test_a_manager_cannot_decline_the_request_of_an_operator(site):
    olga = appoint(site, "olga", "operator")
    with site.runtime.writing() as work:
        account_requests.ask(work, olga, account_requests.RequestType.DELETION)
        request_id = account_requests.open_of(work, olga).id
    manager = Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, olga.organisation_id)}))
    with pytest.raises(NotAllowed), site.runtime.writing(manager) as work:
        account_requests.decline(work, olga, request_id, "No.")
    with site.runtime.writing(COMMAND) as work:
        account_requests.decline(work, olga, request_id, "No.")
        assert account_requests.open_of(work, olga) is None


def test_a_sponsor_cannot_renew_to_a_day_that_has_passed(site, clock):
    cohort = add_cohort(site, days=1)
    anna = enrol(site, cohort, "anna")
    with site.runtime.writing(COMMAND) as work:
        token = renewals.issue(work, cohort).url.rpartition("/")[2]
    clock.advance(days=5)
    with site.runtime.writing() as work:
        assert renewals.renew(work, token, [anna.id], in_days(site, -1)) == []
        assert [account.id for account in renewals.renew(work, token, [anna.id], in_days(site, 0))] == [anna.id]


@pytest.mark.parametrize(
    "verb",
    [
        lambda work, account: account_requests.ask(work, account, account_requests.RequestType.DELETION),
        account_requests.withdraw,
        lambda work, account: self_service.set_language(work, account, "hu"),
        lambda work, account: consents.withdraw(work, session_of(work, account), "https://wiki.example.org/sp"),
    ],
    ids=["ask", "withdraw", "set_language", "withdraw_consent"],
)
def test_self_service_verbs_refuse_a_revoked_session(site, verb):
    anna = site.person()
    with site.runtime.writing(COMMAND) as work:
        lifecycle.suspend(work, anna)
    with pytest.raises(SessionRevoked), site.runtime.writing() as work:
        verb(work, anna)


def add_directory(site, slug):
    organisation = site.organisation(slug)
    config = DirectoryConfig(name="Staff", url="ldaps://ldap.example.org", base_dn="dc=example,dc=org")
    with site.runtime.writing(COMMAND) as work:
        return directories.add(work, work.db.merge(organisation), config)


def manager_of(organisation_id):
    return Actor(name="mara", grants=frozenset({Grant(Role.MANAGER, organisation_id)}))


def test_a_person_is_linked_only_to_a_directory_of_their_organisation(site):
    anna, own, foreign = site.person(), add_directory(site, "uni"), add_directory(site, "other")
    manager = manager_of(anna.organisation_id)
    for actor in (manager, COMMAND):
        with pytest.raises(NotFound, match="no such directory"), site.runtime.writing(actor) as work:
            migration.link_to_directory(work, anna, foreign.id)
    with site.runtime.writing(manager) as work:
        migration.link_to_directory(work, anna, own.id)
    assert [row.directory_id for row in site.rows("people")] == [own.id]


def test_a_group_is_linked_only_to_a_directory_of_its_organisation(site):
    organisation, own, foreign = site.organisation(), add_directory(site, "uni"), add_directory(site, "other")
    manager, ldap_group = manager_of(organisation.id), {"key": "1", "cn": "choir", "dn": "cn=choir,dc=example,dc=org"}
    with site.runtime.writing(manager) as work:
        choir = groups.add(work, organisation, "Choir")
    for actor in (manager, COMMAND):
        with pytest.raises(NotFound, match="no such directory"), site.runtime.writing(actor) as work:
            group_links.link(work, work.db.merge(foreign), choir, **ldap_group)
    with site.runtime.writing(manager) as work:
        group_links.link(work, work.db.merge(own), choir, **ldap_group)
        assert group_links.of_group(work, choir.id).directory_id == own.id
