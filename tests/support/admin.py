"""Administrators, signed in to the admin pages as a browser would do it."""

from tests.support.site import go_through
from vho.core.actors import COMMAND, Role
from vho.people.organisations import organisations
from vho.people.roles import roles


def appoint(site, username, role="manager", org="uni", **details):
    """Makes an active person of `org`, and gives them the role."""
    account = site.person(username, org, **{"given_name": username.title(), "surname": "Admin", **details})
    with site.runtime.writing(COMMAND) as work:
        roles.grant(work, account, Role(role), None if role == "operator" else organisations.find(work, org))
    return account


def past_the_choice(page):
    way_in = "Sign in with an account of this service"
    return page.follow(way_in) if way_in in page.words else page


def answer_for(site, visitor, username, path="/admin"):
    """The identity provider's last page, whose form holds the response."""
    page = go_through(past_the_choice(visitor.get(site.url + path)), username)
    assert "SAMLResponse" in page.text, f"{page.status}: {page.words}"
    return page


def heading(site, visitor):
    """Of the page that /admin leads to."""
    return visitor.get(f"{site.url}/admin").heading


def sign_in_as(site, username, **options):
    visitor = site.visitor(**options)
    page = answer_for(site, visitor, username).submit()
    assert page.url == f"{site.url}/admin", f"{page.status}: {page.words}"
    return visitor
