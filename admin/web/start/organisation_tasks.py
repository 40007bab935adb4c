"""What needs doing in the actor's organisations: quotas, syncs, SCIM tokens and roles."""

from collections.abc import Mapping

from flask import url_for

from admin.web.start.tasks import Task, Tasks
from vho.core.actors import Right
from vho.core.i18n import Phrase, _, ngettext
from vho.core.work import Work
from vho.models.directories import Directory, SyncOutcome
from vho.models.people import Organisation
from vho.operations.checks.upkeep import OLD_SYNC, TOKEN_NOTICE
from vho.people.accounts import dropped_values
from vho.people.directories import directories, group_links
from vho.people.organisations import organisations
from vho.people.roles import queries as role_queries
from vho.provisioning.directory import results, runs
from vho.provisioning.entries import Source, SourceType
from vho.provisioning.scim import tokens
from vho.provisioning.scim.tokens import TokenState
from vho.web import current

Managed = Mapping[int, Organisation]


def find(work: Work) -> Tasks:
    yield from _suspensions(work)
    managed = {one.id: one for one in organisations.open_to(work, Right.MANAGE_PEOPLE) if not one.suspended_at}
    if not managed:
        return
    dropped = dropped_values.counts(work)
    yield from _quotas(work, managed)
    for directory in directories.visible(work):
        if directory.organisation_id in managed:
            yield from _sync(work, directory, dropped.get(directories.source_key(directory), 0))
    yield from _scim(work, managed, dropped)
    yield from _roles(work)


def _suspensions(work: Work) -> Tasks:
    """For someone who has another role too: the organisation would otherwise just vanish from their pages."""
    for organisation in role_queries.suspended_for(work, work.actor.name):
        what = _("The operator has suspended {organisation}", organisation=_name(organisation))
        advice = _("You keep your role there, but cannot use it meanwhile. To ask about it, write to:")
        yield Task("suspension", what, advice, None, verbatim=work.settings.support_mail)


def _quotas(work: Work, managed: Managed) -> Tasks:
    limited = [(one, one.quota) for one in managed.values() if one.quota]
    counts = organisations.head_counts(work) if limited else {}
    for organisation, quota in limited:
        if counts.get(organisation.id, 0) < quota:
            continue
        what = _("{organisation} is full: its limit is {quota}", organisation=_name(organisation), quota=quota)
        if work.actor.is_operator:
            advice = _("Nobody more can be registered there. Raise the limit, or have unused accounts deleted.")
            url = url_for("organisations.profile.edit", slug=organisation.slug, _anchor="quota")
        else:
            advice = _(
                "Nobody more can be registered. Delete expired accounts, or ask for a higher limit: {address}",
                address=work.settings.support_mail,
            )
            url = url_for("listing.index", org=organisation.slug, status="expired")
        yield Task("quota", what, advice, url, is_urgent=True)


def _sync(work: Work, directory: Directory, dropped: int) -> Tasks:
    last = runs.latest(work, directory, SyncOutcome.DONE, SyncOutcome.FAILED, SyncOutcome.STOPPED)
    url = url_for("directories.show", directory_id=directory.id)
    named = {"directory": directory.name, "organisation": _name(directory.organisation)}

    def task(advice: Phrase, *, is_urgent: bool = False) -> Task:
        return Task("sync", _("The sync of {directory} ({organisation}) needs a look", **named), advice, url, is_urgent)

    if directory.synced_at and directories.is_too_old(directory.synced_at, work.now):
        yield task(_("Its people cannot sign in until a sync succeeds."), is_urgent=True)
    elif last and last.outcome == SyncOutcome.STOPPED:
        yield task(_("It found too few people, and stopped before changing anybody."), is_urgent=True)
    elif last and last.outcome == SyncOutcome.FAILED:
        yield task(_("An error stopped it, so newcomers and leavers are not known here."), is_urgent=True)
    elif work.now - (directory.synced_at or directory.created_at) > OLD_SYNC:
        yield task(_("It has not run for days, so newcomers and leavers are not known here."))
    elif faults := dropped + (results.unapplied_count(last) if last else 0):
        yield task(ngettext("{count} entry or value was left out.", "{count} entries or values were left out.", faults))
    elif any(link.needs_choice for link in group_links.of_directory(work, directory)):
        yield task(_("A group that it filled is gone from the directory. Choose what fills it now."))


def _scim(work: Work, managed: Managed, dropped: Mapping[str, int]) -> Tasks:
    for token in tokens.managed(work):
        if not (organisation := managed.get(token.organisation_id)):
            continue
        named, url = {"name": token.name, "organisation": _name(organisation)}, url_for("tokens.index", slug=token.org)
        advice = _("Give its system a new token, then revoke this one.")
        if token.state is not TokenState.WORKING:
            what = _("The SCIM token “{name}” ({organisation}) has stopped working", **named)
            yield Task("token", what, advice, url, is_urgent=True)
        elif token.last_day < work.today + TOKEN_NOTICE:
            what = _("The SCIM token “{name}” ({organisation}) works until {day}", day=token.last_day, **named)
            yield Task("token", what, advice, url)
    for organisation in managed.values():
        if count := dropped.get(Source(SourceType.SCIM, organisation.id).key):
            what = ngettext(
                "{count} value sent by SCIM was left out ({organisation})",
                "{count} values sent by SCIM were left out ({organisation})",
                count,
                organisation=_name(organisation),
            )
            advice = _("Correct the data in the system that sends it.")
            yield Task("scim", what, advice, url_for("tokens.index", slug=organisation.slug))


def _roles(work: Work) -> Tasks:
    if count := sum(held.is_due(work.today) for held in role_queries.assignments(work)):
        what = ngettext("{count} administrator’s role will lapse", "{count} administrators’ roles will lapse", count)
        yield Task("roles", what, _("Confirm those that are still needed."), url_for("administrators.index"))


def _name(organisation: Organisation) -> str:
    return organisation.name_in(current.language())
