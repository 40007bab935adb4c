"""A manager learns what a sync left out, and says which of two namesakes a group is meant for."""

from playwright.sync_api import expect

from tests.support.admin import appoint
from tests.support.chromium import check
from tests.support.slapd import GROUPS, Slapd, group, person
from vho.attributes.catalogue import MEMBER_OF
from vho.core.actors import COMMAND
from vho.people.groups import groups
from vho.provisioning.directory import sync


def test_dropped_values_and_namesake_groups(guest, site, usernames, tmp_path):
    conservatory, page, clubs = site.organisation("conservatory"), guest.page, f"ou=clubs,{GROUPS}"
    manager = appoint(site, next(usernames), "manager", "conservatory")
    with site.runtime.writing(COMMAND) as work:
        groups.bind(work, groups.add(work, conservatory, "choir"), MEMBER_OF, "choir", None)

    def follow(link):
        page.locator("main").get_by_role("link", name=link).first.click()

    entries = [
        person("gizi", mail="<b>gizi</b>@corp.local"),
        person("huba", mobile="4711"),
        person("imre", givenName="\x07", sn="\x07"),
        group("choir", ["gizi"]),
        (clubs, {"objectClass": "organizationalUnit", "ou": "clubs"}),
        (f"cn=choir,{clubs}", group("choir", ["huba"])[1]),
    ]
    with Slapd(tmp_path / "slapd", entries) as slapd:
        mapped = {"attribute_map": {"mobile": "mobile"}, "login_domain": "conservatory.example.org"}
        directory = slapd.connect(site, "conservatory", group_base_dn=GROUPS, **mapped)
        sync.sync(site.runtime, COMMAND, directory.id)
        guest.open(f"{site.url}/admin/organisations/conservatory/directories")
        guest.sign_in(manager.username)
        expect(page.locator("table")).to_contain_text("Needs attention")
        follow("Staff")
        check(page, "directory-troubles")
        follow("See the entries")
        expect(page.locator("table")).to_contain_text("imre")
        follow("Staff")
        guest.press("Dry run")
        follow("Unchanged")
        expect(page.locator("table")).to_contain_text("4711")
        check(page, "directory-plan-dropped", axe=False)
        follow("Staff")
        follow("See the people and the values")
        expect(page.locator("#dropped")).to_contain_text("<b>gizi</b>@corp.local")
        check(page, "directory-dropped")
        follow("Staff")
        follow("Choose what fills a group")
        guest.press("Save, and sync")
        expect(page.locator("main")).to_contain_text("Choose one of the directory’s groups.")
        page.select_option("#group", label="choir")
        page.select_option("#key", label=f"cn=choir,{clubs}")
        check(page, "directory-groups")
        guest.press("Save, and sync")
        sync.sync(site.runtime, COMMAND, directory.id)
    page.locator("#ties").get_by_role("link", name="choir", exact=True).click()
    expect(page.locator("#tie")).to_contain_text(clubs)
    expect(page.locator("table")).to_contain_text("huba")
    expect(page.locator("table")).not_to_contain_text("gizi")
    check(page, "group-of-a-directory", axe=False)
