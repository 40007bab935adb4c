"""What needs doing about people: invitations, accounts that end, and requests."""

from datetime import timedelta
from urllib.parse import urlencode

from flask import url_for

from admin.web.common.navigation import holds_anywhere
from admin.web.listing.filters import FilterForm
from admin.web.start.tasks import Task, Tasks
from vho.core.actors import Right
from vho.core.i18n import _, ngettext
from vho.core.work import Work
from vho.people.accounts.accounts import Status
from vho.people.activation.invitation_filters import InvitationFilter
from vho.people.lifecycle import account_requests
from vho.people.listing import listing

ERASURE_NOTICE = timedelta(days=14)


def find(work: Work) -> Tasks:
    yield from _invitations(work)
    if holds_anywhere(Right.MANAGE_PEOPLE):
        yield from _requests(work)
        yield from _endings(work)
        yield from _erasures(work)


def _invitations(work: Work) -> Tasks:
    count, url = _listed(work, status=Status.PENDING, invitation=InvitationFilter.FAILED)
    if count:
        what = ngettext("{count} invitation could not be sent", "{count} invitations could not be sent", count)
        if holds_anywhere(Right.MANAGE_PEOPLE):
            advice = _("Correct the address and invite again, or print a letter.")
        else:
            advice = _("Print a letter, or ask a manager to correct the address.")
        yield Task("failed", what, advice, url, is_urgent=True)
    count, url = _listed(work, invitation=InvitationFilter.PURGING)
    if count:
        what = ngettext(
            "{count} unused registration will be deleted soon",
            "{count} unused registrations will be deleted soon",
            count,
        )
        yield Task(
            "purging", what, _("A new invitation or letter keeps anyone who is still coming."), url, is_urgent=True
        )
    count, url = _listed(work, status=Status.PENDING, invitation=InvitationFilter.LAPSED)
    if count:
        what = ngettext("{count} invitation has lapsed", "{count} invitations have lapsed", count)
        yield Task(
            "lapsed", what, _("Invite them again or print new letters, before their registrations are deleted."), url
        )
    count, url = _listed(work, status=Status.PENDING, invitation=InvitationFilter.LAPSING)
    if count:
        what = ngettext("{count} invitation will lapse soon", "{count} invitations will lapse soon", count)
        yield Task("lapsing", what, _("Invite again anyone who needs more time."), url)
    count, url = _listed(work, status=Status.PENDING, invitation=InvitationFilter.NONE)
    if count:
        what = ngettext("{count} person has not been invited", "{count} people have not been invited", count)
        yield Task("uninvited", what, _("Invite them by e-mail, or print their letters."), url)


def _requests(work: Work) -> Tasks:
    if count := account_requests.count_open(work):
        what = ngettext("{count} request waits for an answer", "{count} requests wait for an answer", count)
        yield Task("requests", what, _("Guests ask for more time, or for deletion."), url_for("account_requests.index"))


def _endings(work: Work) -> Tasks:
    until = work.today + timedelta(days=work.settings.accounts.reminder_days)
    count, url = _listed(work, ends_from=work.today, ends_to=until, sort="ends")
    if count:
        what = ngettext("{count} account will end by {day}", "{count} accounts will end by {day}", count, day=until)
        yield Task("ending", what, _("Extend those who stay. The others end by themselves."), url)


def _erasures(work: Work) -> Tasks:
    if not (grace := timedelta(days=work.settings.accounts.grace_days)):
        return
    oldest = work.today - grace
    newest = oldest + min(ERASURE_NOTICE, grace) - timedelta(days=1)
    count, url = _listed(work, ends_from=oldest, ends_to=newest, sort="ends")
    if count:
        what = ngettext(
            "{count} expired account reaches the end of its grace period within two weeks",
            "{count} expired accounts reach the end of their grace period within two weeks",
            count,
        )
        yield Task("erasing", what, _("After that, data is erased for good. Extend anyone who is coming back."), url)


def _listed(work: Work, **filters: object) -> tuple[int, str]:
    """How many people the list shows with these filters, and its URL."""
    form = FilterForm(**{name: str(value) for name, value in filters.items()})
    return listing.count(work, form.query(work)), f"{url_for('listing.index')}?{urlencode(form.parameters)}"
