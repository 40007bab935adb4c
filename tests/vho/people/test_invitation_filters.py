"""The filters select in SQL exactly the people of whom `invitations.states` says the same."""

from datetime import timedelta

import pytest
from sqlalchemy import select

from tests.support.mail import invite
from tests.support.site import activate, in_days
from vho.core.actors import COMMAND
from vho.models.people import Person
from vho.people.accounts import accounts
from vho.people.activation import invitation_filters, invitations, letters
from vho.people.activation.invitation_filters import InvitationFilter
from vho.people.activation.invitations import InvitationState
from vho.people.lifecycle import lifecycle

SOON = timedelta(days=3)


def filters_of(work, invitation):
    found = {invitation.state.value}
    if invitation.state.is_open and invitation.expires_at and invitation.expires_at <= work.now + SOON:
        found.add("lapsing")
    if invitation.purge_on and invitation.purge_on <= work.today + SOON:
        found.add("purging")
    return found


@pytest.mark.postgres
@pytest.mark.settings(accounts={"grace_days": 34})
def test_every_filter_agrees_with_the_states_on_every_day(site, clock, mail_server):
    site.person("active")
    mail_server.refusals["failed@example.org"] = "550 5.1.1 No such user"
    invite(site, "failed")
    invite(site, "sent")
    invite(site, "later", starts=str(in_days(site, 12)))
    mail_server.collect(site.runtime)
    invite(site, "waiting")
    never, _shown, _used, printed, held = (
        site.person(name, password=None) for name in ("never", "shown", "used", "printed", "held")
    )
    brief = site.person("brief", password=None, expires=str(in_days(site, 5)))
    site.link("shown")
    site.link("held")
    activate(site, site.link("used"))
    with site.runtime.writing(COMMAND) as work:
        letters.issue(work, printed)
        lifecycle.hold(work, held)
    clock.advance(days=5)
    with site.runtime.writing(COMMAND) as work:
        letters.issue(work, brief)  # Its grace period ends before the purge.

    seen = set()
    for _round in range(13):
        with site.runtime.reading(COMMAND) as work:
            states = invitations.states(work, accounts.fetch(work, accounts.SELECT_ACCOUNTS))
            for chosen in InvitationFilter:
                found = set(work.execute(select(Person.id).where(invitation_filters.matches(work, chosen))).scalars())
                assert found == {one for one in states if chosen in filters_of(work, states[one])}, (chosen, work.now)
                seen |= {chosen} if found else set()
        clock.advance(hours=65)
    assert states[never.id].state is InvitationState.NONE
    assert seen == set(InvitationFilter) == {*InvitationState, "lapsing", "purging"}
