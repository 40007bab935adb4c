"""`vho factor`: MFA requirements."""

import click

from admin.cli import common
from vho.core.work import Work
from vho.people.groups import groups
from vho.people.mfa import policy
from vho.people.mfa.policy import RequirementTarget
from vho.people.organisations import organisations

factor = common.Noun(help="Who must use a second factor. For administrators, set administrators.require_mfa.")

target_options = common.options(
    common.org_option(help="This organisation’s people."),
    click.option("--group", metavar="NAME", help="Only the members of this group of that organisation."),
    click.option("--service", metavar="ENTITY_ID", help="Only at this service; without --org, everybody there."),
)


@factor.writes()
@target_options
def require(work: Work, slug: str | None, group: str | None, service: str | None) -> str:
    """Require a second factor, from the next request on. No manager can lift this."""
    target = _target(work, slug, group, service)
    is_new = policy.require(work, target)
    return f"A second factor is {'now' if is_new else 'already'} required of {_in_words(target)}."


@factor.writes()
@target_options
def waive(work: Work, slug: str | None, group: str | None, service: str | None) -> str:
    """Lift one requirement. Those who have a factor are still asked for it."""
    target = _target(work, slug, group, service)
    policy.waive(work, target)
    return f"Lifted the requirement for {_in_words(target)}."


@factor.reads("list")
@common.org_option(help="Only those that concern this organisation’s people.")
def list_(work: Work, slug: str | None) -> str:
    """List the requirements."""
    rows = [
        {
            "org": one.target.organisation and one.target.organisation.slug,
            "group": one.target.group and one.target.group.name,
            "service": one.target.service,
            "required_by": "operator" if one.by_operator else "manager",
            "since": one.required_at.replace(microsecond=0),
        }
        for one in policy.listed(work, None if slug is None else organisations.find(work, slug))
    ]
    return common.table(rows, empty="There are no requirements.")


def _target(work: Work, slug: str | None, group: str | None, service: str | None) -> RequirementTarget:
    if (slug is None and service is None) or service == "" or (group is not None and service is not None):
        raise click.UsageError("Give --org, --org with --group, --service, or --org with --service.")
    if slug is None:
        return RequirementTarget(service=service)
    organisation = organisations.find(work, slug)
    return RequirementTarget(organisation, None if group is None else groups.named(work, organisation, group), service)


def _in_words(target: RequirementTarget) -> str:
    whom = f"the people of {target.organisation.slug}" if target.organisation else "everybody"
    if target.group:
        return f"{whom} in the group {target.group.name}"
    return f"{whom} at {target.service}" if target.service else whom
