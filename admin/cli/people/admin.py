"""`vho admin`: roles, invitations to them, and entitlement mappings."""

from dataclasses import asdict

import click

from admin.cli import common, consequences
from admin.consequences import authority
from vho.core.actors import Role
from vho.core.errors import NotFound
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import accounts
from vho.people.administrators import federated
from vho.people.administrators import invitations as role_invitations
from vho.people.administrators import mappings as role_mappings
from vho.people.organisations import organisations
from vho.people.roles import queries as role_queries
from vho.people.roles import roles

NUMBER = click.IntRange(1, 2**31)

role_options = common.options(
    click.option("--role", required=True, type=click.Choice([role.value for role in Role])),
    click.option("--org", metavar="SLUG", help="For a manager or the help desk."),
)

admin = common.Noun(help="Who may use the admin interface.")


@admin.writes()
@click.argument("username")
@role_options
def grant(work: Work, username: str, role: str, org: str | None) -> str:
    """Give a role to a person of this VHO."""
    account = accounts.find(work, username)
    before = authority.read(work)
    assignment = role_queries.find(work, roles.grant(work, account, Role(role), _organisation(work, org)))
    if assignment.awaits_credentials:
        advice = role_queries.how_to_renew(account)
        return f"{account.username} has the role {role}, but it gives no access yet.\n{advice}"
    lines = authority.Change(before, authority.read(work)).in_words(but_roles=[assignment.number])
    if not assignment.in_force:
        lines.append("That works only while the account is active and the organisation is not suspended: not now.")
    return "\n".join(
        [f"{account.username} has the role {role}, and can sign in at {work.settings.base_url}/admin", *lines]
    )


@admin.command()
@click.argument("username")
@role_options
@consequences.dry_run_option
def revoke(username: str, role: str, org: str | None, dry_run: bool) -> None:
    """Take a role away. It counts from the person's next request.

    Name someone from another identity provider as `vho admin list` does, or by the number there: '#7'.
    """
    exposed = []

    def verb(work: Work) -> None:
        if "#" in username:
            leaver = role_queries.find(work, number := _role_number(work, username, role, org)).administrator
            roles.revoke_by_number(work, number)
        else:
            leaver = (account := accounts.find(work, username)).principal_name
            roles.revoke(work, account, Role(role), _organisation(work, org))
        exposed.extend(role_queries.in_custody_of(work, leaver))

    further = consequences.run(verb, dry_run=dry_run)
    consequences.report(f"{username} no longer has the role {role}.", *further, dry_run=dry_run)
    for holder in exposed:
        click.echo(f"{username} could have set the credentials of {holder.username}, who holds a role.", err=True)
    if exposed:
        click.echo("To be safe, run `vho user clear-factors` for any second factors, then `vho user reset`.", err=True)


@admin.writes()
@click.argument("username")
@role_options
def confirm(work: Work, username: str, role: str, org: str | None) -> str:
    """Keep a role for another year. Name its holder as for `revoke`."""
    roles.confirm(work, number := _role_number(work, username, role, org))
    last_day = role_queries.find(work, number).last_day
    return f"{username} has the role {role} until {last_day}."


@admin.writes()
@role_options
@click.option("--note", default="", help="Whom it is for, as the list of invitations shows it.")
def invite(work: Work, role: str, org: str | None, note: str) -> str:
    """Print a link that gives a role to whoever first accepts it, from any identity provider."""
    return _describe_link(work, role, role_invitations.invite(work, Role(role), _organisation(work, org), note=note))


@admin.writes()
@click.argument("number", type=NUMBER)
def resend(work: Work, number: int) -> str:
    """Replace an invitation, by its number in `vho admin invitations`. A mailed one is mailed again."""
    old, issued = role_invitations.find(work, number), role_invitations.send_again(work, number)
    return _describe_link(work, old.role, issued) if issued.url else f"A new invitation is on its way to {old.mail}."


@admin.reads()
def invitations(work: Work) -> str:
    """List the invitations that nobody has accepted."""
    rows = [
        {name: getattr(one, name) for name in ("number", "role", "note", "mail", "invited_by", "expires_at")}
        | {"org": one.organisation and one.organisation.slug}
        for one in role_invitations.listed(work)
    ]
    columns = ["number", "role", "org", "note", "mail", "expires_at"]
    return common.table(rows, columns, empty="No invitation is open.")


@admin.writes()
@click.argument("number", type=NUMBER)
def withdraw(work: Work, number: int) -> str:
    """Withdraw an invitation, by its number in `vho admin invitations`."""
    role_invitations.withdraw(work, number)
    return "The invitation is withdrawn."


@admin.command("list")
@common.json_option
def list_roles() -> None:
    """List the roles that people hold."""
    with common.reading() as work:
        rows = [asdict(assignment) for assignment in role_queries.assignments(work)]
        inactive = role_queries.awaiting_credentials(work)
        unmanaged = [org.slug for org in role_queries.without_manager(work)]
    columns = ["administrator", "role", "org", "last_day", "in_force", "issuer"]
    click.echo(common.table(rows, columns, empty="Nobody has a role yet."))
    for account in () if common.wants_json() else inactive:
        click.echo(role_queries.how_to_renew(account), err=True)
    if unmanaged and not common.wants_json():
        click.echo(f"Without a manager: {', '.join(unmanaged)}", err=True)


@admin.reads()
def unmanaged(work: Work) -> str:
    """List the organisations in which no manager can sign in."""
    rows = [{"slug": org.slug, "name": org.name} for org in role_queries.without_manager(work)]
    return common.table(rows, empty="Every organisation has a manager.")


@admin.writes("map")
@click.argument("entitlement")
@click.option("--idp", required=True, metavar="ENTITY_ID", help="The only identity provider from which it counts.")
@click.option("--role", required=True, type=click.Choice([role.value for role in role_mappings.ROLES]))
@click.option("--org", required=True, metavar="SLUG")
def map_entitlement(work: Work, entitlement: str, idp: str, role: str, org: str) -> str:
    """Give a role to whoever signs in with this eduPersonEntitlement value."""
    role_mappings.add(work, Role(role), organisations.find(work, org), entitlement=entitlement, idp=idp)
    return f"Whoever signs in from there with this value has the role {role}."


@admin.command()
@click.argument("number", type=NUMBER)
@consequences.dry_run_option
def unmap(number: int, dry_run: bool) -> None:
    """Remove an entitlement and the roles that it gave, by its number in `vho admin mappings`."""
    with common.reading() as work:
        gone = role_mappings.find(work, number)
    further = consequences.run(lambda work: role_mappings.remove(work, number), dry_run=dry_run)
    outcome = f"{gone.entitlement} no longer gives the role {gone.role} in {gone.org}."
    consequences.report(outcome, *further, dry_run=dry_run)


@admin.reads()
def mappings(work: Work) -> str:
    """List the entitlements that give a role."""
    rows = [asdict(mapped) for mapped in role_mappings.listed(work)]
    columns = ["number", "org", "role", "entitlement", "idp", "holders"]
    return common.table(rows, columns, empty="No entitlement gives a role.")


def _describe_link(work: Work, role: str, issued: role_invitations.Issued) -> str:
    until = issued.expires_at.astimezone(work.settings.zone)
    offer = f"Whoever first accepts this link gets the role {role}. It works until {until:%Y-%m-%d %H:%M}."
    caveats = [] if federated.is_possible(work) else [str(role_invitations.ONLY_LOCAL)]
    return "\n".join([offer, *caveats, issued.url or ""])


def _organisation(work: Work, slug: str | None) -> Organisation | None:
    return None if slug is None else organisations.find(work, slug)


def _role_number(work: Work, name: str, role: str, slug: str | None) -> int:
    """The role's number. A federated administrator is matched by number only: their IdP chooses the label."""
    roles.require_may_grant(work, Role(role), org := _organisation(work, slug))
    username = None if "#" in name else accounts.find(work, name).username
    for assignment in sorted(role_queries.assignments(work, org), key=lambda one: bool(one.entitlement)):
        is_named = username or assignment.administrator.endswith(f" #{name.rpartition('#')[2]}")
        if assignment.role == role and assignment.username == username and is_named:
            return assignment.number
    raise NotFound(f"{name} does not hold this role. See `vho admin list`.")
