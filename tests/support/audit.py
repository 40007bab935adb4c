"""Reading the audit log as an administrator does, and an administrator from the federation to appear in it."""

import json

from tests.support.feeds import publish
from tests.support.home import Home

ENTITLEMENT = "urn:example:manager"
RITA = {
    "pairwise-id": "x7k2@library.example",
    "displayName": "Rita Fenyvési",
    "mail": "R.Fenyvesi@mail.library.example",
    "eduPersonEntitlement": ENTITLEMENT,
}


def listed(vho, *options):
    return json.loads(vho("audit", "list", "--json", *options).stdout)


def events(page):
    return [" ".join(row.text.split()) for row in page.soup.select("tbody tr")]


def searched(site, reader, **filters):
    page = reader.get(f"{site.url}/admin/audit", params=filters)
    assert page.status == 200 and not page.errors
    return events(page)


def library(site, vho):
    """An identity provider whose entitlement makes a manager of `uni`."""
    home = Home(site, "library", scope="library.example")
    site.organisation()
    publish(site.runtime, home.metadata(), name="institutions")
    vho("admin", "map", ENTITLEMENT, "--idp", home.entity_id, "--role", "manager", "--org", "uni")
    return home
