"""Damaged metadata, spreadsheets and SCIM requests, through the pages, verbs and endpoints that take them."""

import json
from datetime import timedelta

import pytest
from click.testing import CliRunner

from admin.cli import main
from tests.support.admin import appoint, sign_in_as
from tests.support.feeds import publish
from tests.support.metadata import SERVICE
from tests.support.saml import credential, instant, redirect_query, request_xml
from tests.support.scim_client import Client, group, id_of
from tests.system.fuzz import mutations, samples
from vho.core.errors import Refusal
from vho.federation import sources


@pytest.fixture
def operator(site):
    appoint(site, "olga", "operator")
    return sign_in_as(site, "olga")


def test_a_feed_is_refused_whole_or_its_service_can_be_used(site, operator, judge, seeds, clock):
    publish(site.runtime, *samples.entities())
    sound = samples.feed(instant(clock() + timedelta(days=3)))

    def refresh(data):
        (site.runtime.home / "federation.xml").write_bytes(data)
        try:
            sources.refresh(site.runtime, "federation")
        except Refusal:
            return False
        query = redirect_query(request_xml(SERVICE, now=clock()))
        assert operator.http.get(f"{site.url}/saml/sso?{query}").status_code < 500
        assert operator.http.get(f"{site.url}/admin/services").status_code == 200
        return True

    for random in seeds(30):
        damaged = mutations.signed(mutations.damaged(random, sound, mutations.xml), credential("federation"))
        judge(refresh, damaged, may_write=("audit", "sources", "leases"))
    assert judge.saw_both()


def test_pasted_metadata(site, operator, judge, seeds):
    form, sound = operator.get(f"{site.url}/admin/services/local"), samples.entities()[0]

    def paste(data):
        page = form.submit(metadata=data, org="uni")
        if page.status < 400 and not page.errors:
            page = page.submit("confirm")
        assert page.status < 500
        return page.status < 400 and not page.errors

    for number, random in enumerate(seeds(12)):
        another = sound.replace(SERVICE.encode(), b"urn:example:%d" % number)
        judge(paste, mutations.damaged(random, another, mutations.xml))
    assert judge.saw_both()


PLANS = ("plans", "plan_rows")
FILES = {
    "csv": (samples.delimited, mutations.lines),
    "xlsx": (lambda: [samples.workbook()], mutations.workbook),
    "ldif": (lambda: [samples.LDIF], mutations.lines),
}


@pytest.mark.parametrize("form", ["csv", "xlsx"])
def test_an_uploaded_file_changes_nobody_before_it_is_confirmed(site, operator, judge, seeds, form):
    start = operator.get(f"{site.url}/admin/imports/new?org=uni")
    sound, mutate, people = FILES[form][0](), FILES[form][1], site.rows("people")

    def upload(data):
        page = start.submit("Check the file", files={"file": (f"list.{form}", data)})
        assert page.status < 500
        return page.status < 400 and "file" not in page.errors

    for random in seeds(8):
        judge(upload, mutations.damaged(random, random.choice(sound), mutate))
    assert True in judge.outcomes and site.rows("people") == people


@pytest.mark.parametrize("form", FILES)
def test_the_command_imports_a_file_or_changes_nobody(site, judge, seeds, form):
    site.organisation()
    sound, mutate = FILES[form][0](), FILES[form][1]

    def bring(data):
        command = ["user", "import", "-", "--org", "uni", "--name-order", "surname-first"]
        return CliRunner().invoke(main, command, input=data, obj=site.runtime, catch_exceptions=False).exit_code == 0

    assert bring(sound[-1])
    for random in seeds(20):
        judge(bring, mutations.damaged(random, random.choice(sound), mutate), may_write=PLANS)
    assert judge.saw_both()


@pytest.mark.postgres
def test_scim(site, judge, seeds):
    scim = Client(site)
    anna = scim.add(samples.full_user("anna"))
    choir = scim.add(group("Choir", id_of(anna)))

    def access():
        """A request that is refused may still take some of this away, and counts as accepted if it does."""
        people = {(row.id, None) for row in site.rows("people") if not row.suspended_at}
        return people | {(row.person_id, row.group_id) for row in site.rows("memberships")}

    def send(request):
        method, path, options = request
        headers = {"Authorization": f"Bearer {scim.secret}"}
        before = access()
        answer = scim.http.request(method, f"{site.url}/scim/v2{path}", headers=headers, **options)
        after = access()
        assert answer.ok or after <= before
        assert answer.status_code < 500
        assert answer.status_code == 204 or answer.json()["schemas"]
        return answer.ok or after < before

    for number, random in enumerate(seeds(120)):
        method, path, body = random.choice(
            [
                ("POST", "/Users", samples.full_user(f"guest{number}")),
                ("PUT", anna, samples.full_user("anna")),
                ("PATCH", anna, samples.patch(random.choice(samples.USER_STEPS))),
                ("POST", "/Groups", group(f"Group {number}", id_of(anna))),
                ("PUT", choir, group("Choir", id_of(anna))),
                ("PATCH", choir, samples.patch(random.choice(samples.group_steps(id_of(anna))))),
                ("POST", "/.search", samples.SEARCH | {"filter": random.choice(samples.FILTERS)}),
                ("GET", random.choice(["/Users", "/Groups"]), random.choice(samples.FILTERS)),
            ]
        )
        if method == "GET":
            options = {"params": {"filter": mutations.damaged(random, body.encode(), mutations.lines)}}
        else:
            options = {"data": mutations.damaged(random, json.dumps(body).encode(), mutations.json_text)}
        judge(send, (method, path, options), may_write=["scim_tokens"])
    assert judge.saw_both()
