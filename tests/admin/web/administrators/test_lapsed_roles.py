import pytest

from tests.support.admin import appoint, sign_in_as


@pytest.mark.parametrize(
    "command",
    [
        ("admin", "revoke", "mara", "--role", "manager", "--org", "uni"),
        ("user", "suspend", "mara"),
        ("user", "delete", "mara", "--yes"),
    ],
    ids=lambda command: command[1],
)
def test_a_password_link_ends_with_the_standing_of_whoever_saw_it(site, vho, command):
    site.person()
    appoint(site, "mara")
    link = sign_in_as(site, "mara").get(f"{site.url}/admin/people/anna/new-link").submit().soup.select_one("#link").text
    assert site.visitor().get(link).status == 200
    vho(*command)
    assert site.visitor().get(link).status == 404
