import json
from itertools import product

import pytest

from tests.support.scim_client import CORE, MESSAGES, STAY, group, id_of, replace, user
from vho.people.lifecycle import lifecycle

FILTERS = {
    'USERNAME eq "ANNA@uni.example.org"': "anna",
    f'{CORE}:User:userName sw "b"': "bela",
    'userName co "%" or userName co "." and userName ew "_"': "",
    'userName gt "b" and not (active eq false)': "cili",
    'externalId eq "KEY-anna"': "",
    'name.familyName eq "PÉLDA"': "anna bela",
    'name.familyName ne "példa"': "cili",
    'name.familyName co "[("': "",
    "not (name pr)": "cili",
    "displayName eq null": "anna cili",
    'emails co "A@EXAMPLE"': "anna bela",
    'emails[type eq "work" and primary eq true and not (value sw "a")]': "bela",
    'meta.lastModified gt "2001-01-01T00:00:00+01:00"': "anna bela cili",
    f'{STAY}:endDate gt "2001-01-01"': "",
}
BAD_FILTERS = [
    "userName",
    'title eq "x"',
    "active gt true",
    "userName eq 1",
    r'userName eq "\u0000"',
    r'userName eq "\ud800"',
    'meta.created gt "0001-01-01T00:00:00+10:00"',
    " or ".join(["id pr"] * 51),
    "not (" * 500 + "id pr" + ")" * 500,
    "(" * 5000,
]


def logins(page):
    return " ".join(one["userName"].partition("@")[0] for one in page["Resources"])


@pytest.mark.postgres
def test_filters_paging_and_attributes(scim, site):
    scim.add(user())
    scim.add(user("bela", active=False, displayName="Béla"))
    scim.add(user("cili", name=None, emails=None))
    scim.add(group())
    assert {text: logins(scim.get("/Users", filter=text)) for text in FILTERS} == FILTERS
    for text in BAD_FILTERS:
        assert scim.get("/Users", 400, filter=text)["scimType"] == "invalidFilter", text
    page = scim.get("/Users", startIndex=2, count=1, attributes="userName")
    assert (logins(page), page["totalResults"], page["startIndex"], page["itemsPerPage"]) == ("bela", 3, 2, 1)
    assert set(page["Resources"][0]) == {"schemas", "id", "userName"}
    assert logins(scim.get("/Users", startIndex=-1, count=10**30)) == "anna bela cili"
    assert logins(scim.get("/Users", startIndex=10**30)) == logins(scim.get("/Users", count=0)) == ""
    both = scim.send("POST", "/.search", {"startIndex": 3, "excludedAttributes": ["name"]})
    assert [one["meta"]["resourceType"] for one in both["Resources"]] == ["User", "Group"]
    assert logins(scim.send("POST", "/.search", {"filter": 'userName sw "a"'})) == "anna"
    with site.statements() as for_one:
        scim.get("/Users", count=1)
    with site.statements() as for_all:
        scim.get("/Users")
    assert len(for_all) == len(for_one)


def test_versions(scim):
    anna = scim.add(user())
    first = scim.last.headers["ETag"]
    assert scim.last.headers["Location"] == f"{scim.site.url}/scim/v2{anna}"
    assert scim.get(anna)["meta"]["version"] == first
    scim.send("GET", anna, status=304, headers={"If-None-Match": first})
    second = scim.patch(anna, replace("displayName", "Panni"), headers={"If-Match": first})["meta"]["version"]
    scim.send("PUT", anna, user(), 412, {"If-Match": first})
    scim.as_operator(lifecycle.suspend)
    scim.send("DELETE", anna, status=412, headers={"If-Match": second})
    scim.send("DELETE", anna, status=204, headers={"If-Match": "*"})


@pytest.mark.postgres
def test_bad_requests_change_nothing_and_fail_in_scim_s_form(scim, site):
    anna = scim.add(user())
    team = scim.add(group("Lab", id_of(anna)))
    before = site.stored()
    for data in (b"", b"[]", b"\xff{", b"[" * 100_000, b'{"a":' + b"9" * 5000 + b"}", b"{}", b'{"schemas": 1}'):
        for method, path in (("POST", "/Users"), ("PUT", team), ("PATCH", anna)):
            scim.send(method, path, status=400, data=data)
    for value in ("\0", "\ud800", "x" * 300, " ", 7, [], {"a": 1}):
        scim.send("POST", "/Users", user("bela", userName=value), 400)
        scim.send("POST", "/Groups", group(value), 400)
    for value in ("\0", "\ud800", 7, [], {"a": 1}):
        adding = {"op": "add", "path": "members", "value": [{"value": value}]}
        scim.patch(team, replace("displayName", "Other"), adding, status=400)
    for operation in (
        replace("active", "perhaps"),
        replace("id", "mine"),
        replace("emails[", "x"),
        replace("name", 7),
        {"op": "remove", "path": "userName"},
        {"op": "move"},
        {"op": "add", "value": 7},
        {},
        7,
    ):
        scim.patch(anna, replace("displayName", "Panni"), operation, status=400)
    scim.patch(anna, *[replace("active", False)] * 101, status=413)
    scim.send("POST", "/Users", status=413, data=b" " * 2**21)
    for params in ({"count": "many"}, {"attributes": "a["}, {"attributes": "id", "excludedAttributes": "id"}):
        scim.get("/Users", 400, **params)
    for path in ("/Users/%00", "/Users/1", "/Schemas/x", "//Users", ""):
        scim.get(path, 404)
    scim.send("DELETE", "/Users", status=405)
    scim.send("POST", "/Bulk", {}, 501)
    assert site.stored() == before


def test_no_pairing_of_a_path_and_a_value_is_our_fault(scim):
    paths = {
        scim.add(user()): [None, "schemas", "meta", "name", "emails", "emails.value", "emails[primary eq 1]", STAY],
        scim.add(group()): ["", "members", "members.value", "members[value eq 1]", "members[type pr].value", "id pr"],
    }
    values = [None, 1e999, "x", [None], [[1]], {"value": {}}, {"members": [None], "emails": [None], "": 1}]
    for target, named in paths.items():
        for op, path, value in product(("add", "replace", "remove"), named, values):
            body = {"schemas": [f"{MESSAGES}:PatchOp"], "Operations": [{"op": op, "path": path, "value": value}]}
            url, headers = f"{scim.site.url}/scim/v2{target}", {"Authorization": f"Bearer {scim.secret}"}
            assert scim.http.patch(url, json.dumps(body), headers=headers).status_code in (200, 204, 400), body
