import pytest

from tests.support.scim_client import STAY, Client, replace, user
from tests.support.site import activate, in_days
from vho.operations.jobs import unused_registrations
from vho.provisioning.scim import auto_renewal


def starting(site, days):
    return {STAY: {"startDate": f"{in_days(site, days)}T00:00:00Z"}}


@pytest.mark.postgres
def test_a_guest_who_is_booked_ahead_is_invited_once_shortly_before_the_first_day(
    mail_server, scim, site, runtime, clock
):
    def invited():
        auto_renewal.run(runtime)
        unused_registrations.purge(runtime)
        return mail_server.collect(runtime)

    first_day, anna = in_days(site, 90), scim.add(user(**starting(site, 90)))
    assert scim.get("/Users", filter=f'startDate eq "{first_day}"')["totalResults"] == 1
    clock.advance(days=86)
    scim.send("PUT", anna, user())
    assert invited() == []
    clock.advance(days=1)
    [invitation] = invited()
    assert invited() == []
    clock.advance(days=3)
    activate(site, invitation.link)
    assert scim.account().status(first_day) == "active"


def test_the_invitation_follows_a_first_day_that_moves(mail_server, scim, site, runtime, clock, vho):
    anna = scim.add(user(**starting(site, 90)))
    scim.patch(anna, {"op": "remove", "path": f"{STAY}:startDate"})
    assert (len(mail_server.collect(runtime)), scim.account().starts_on) == (1, None)
    scim.patch(anna, replace(f"{STAY}:startDate", in_days(site, 30).isoformat()))
    vho("user", "set", "anna", "--starts", in_days(site, 1))
    auto_renewal.run(runtime)
    assert len(mail_server.collect(runtime)) == 1


def test_a_first_day_that_an_administrator_set_stays(scim, site, vho):
    anna = scim.add(user())
    vho("user", "set", "anna", "--starts", in_days(site, 9))
    scim.send("PUT", anna, user(**{STAY: {"affiliation": "member"}}))
    assert scim.account().starts_on == in_days(site, 9)


def test_the_usual_stay_counts_from_the_first_day_within_the_longest(site):
    site.organisation(default_months=1, longest_months=12)
    scim = Client(site)
    scim.add(user(**starting(site, 90)))
    scim.add(user("bela", **starting(site, 360)))
    assert in_days(site, 90 + 26) < scim.account().expires_on <= in_days(site, 90 + 31)
    assert in_days(site, 360) < scim.account("bela").expires_on <= in_days(site, 366)
