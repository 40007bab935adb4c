import pytest

from tests.support.site import in_days
from vho.attributes.catalogue import MEMBER_OF
from vho.core.actors import COMMAND
from vho.core.errors import InvalidInput
from vho.people.groups import groups

WIKI, FORUM = "https://wiki.example.org/sp", "https://forum.example.org/sp"


@pytest.fixture
def choir(site):
    organisation = site.organisation()
    with site.runtime.writing(COMMAND) as work:
        return groups.add(work, organisation, "Choir")


def test_a_value_goes_to_particular_services_or_to_any_but_not_both(site, choir):
    for services, field in {(WIKI, None): "any_service", (): "services", (WIKI, " "): "services"}.items():
        with pytest.raises(InvalidInput, match=f"^{field}:"), site.runtime.writing(COMMAND) as work:
            groups.bind(work, choir, MEMBER_OF, "choir", *services)
    with site.runtime.writing(COMMAND) as work:
        groups.bind(work, choir, MEMBER_OF, "choir", WIKI, WIKI)
        groups.bind(work, choir, MEMBER_OF, "choir", WIKI, FORUM)
    assert [row.service for row in site.rows("group_bindings")] == [WIKI, FORUM]


def test_adding_members_leaves_the_end_of_a_present_one_alone(site, choir):
    anna, bela, soon = site.person(), site.person("bela"), in_days(site, 5)
    with site.runtime.writing(COMMAND) as work:
        groups.join(work, choir, anna, str(soon))
        assert groups.add_members(work, choir, "anna bela") == (1, 1)
        ends = [groups.of_person(work, account)[0].ends_on for account in (anna, bela)]
    assert ends == [soon, None]
    with pytest.raises(InvalidInput, match=r"^usernames:"), site.runtime.writing(COMMAND) as work:
        groups.add_members(work, choir, " ")
