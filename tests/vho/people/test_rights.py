"""The verbs check the actor themselves, so that no way in can forget to."""

import pytest

from vho.core.actors import Actor, Grant, Role
from vho.core.errors import NotAllowed, NotFound
from vho.people.activation import links
from vho.people.credentials import credentials
from vho.people.lifecycle import lifecycle
from vho.people.lifecycle.details import Details
from vho.people.listing import listing

VERBS = [
    lambda work, account: lifecycle.edit(work, account, Details(surname="Minta")),
    lambda work, account: credentials.set_password(work, account, "a hash"),
    lifecycle.suspend,
    lifecycle.resume,
    lifecycle.erase,
    links.issue,
]


def holder(site, role, slug="uni"):
    return Actor(name="admin", grants=frozenset({Grant(role, site.organisation(slug).id)}))


@pytest.mark.parametrize(
    ("role", "slug", "is_operator", "refusal"),
    [
        (Role.MANAGER, "museum", False, NotFound),
        (Role.HELPDESK, "uni", False, NotAllowed),
        (Role.MANAGER, "uni", True, NotAllowed),
    ],
    ids=["another organisation", "the help desk", "a person with a higher role"],
)
def test_an_account_is_out_of_reach(site, vho, role, slug, is_operator, refusal):
    account, actor = site.person(), holder(site, role, slug)
    if is_operator:
        vho("admin", "grant", "anna", "--role", "operator")
    for verb in VERBS:
        with pytest.raises(refusal), site.runtime.writing(actor) as work:
            verb(work, account)


def test_a_manager_finds_only_their_own_people_and_cannot_vouch_for_an_address(site):
    account = site.person()
    site.person("bela", "museum")
    with site.runtime.writing(holder(site, Role.MANAGER)) as work:
        assert listing.people(work, listing.PeopleQuery(words="PELDA")) == [account]
        assert listing.people(work, listing.PeopleQuery(words="%")) == []
        with pytest.raises(NotAllowed):
            lifecycle.edit(work, account, Details(surname="Minta", mail="other@example.org", mail_verified=True))


def test_a_link_that_a_manager_saw_dies_when_the_person_rises_above_them(site, vho):
    account = site.person()
    with site.runtime.writing(holder(site, Role.MANAGER)) as work:
        link = links.issue(work, account).url
    assert site.visitor().get(link).status == 200
    vho("admin", "grant", "anna", "--role", "operator")
    assert site.visitor().get(link).status == 404
