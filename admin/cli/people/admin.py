"""`vho admin`: roles, invitations to them, and entitlement mappings."""

from dataclasses import asdict

import click

from admin.cli import common
from vho.core.actors import Role
from vho.core.errors import NotFound
from vho.core.work import Work
from vho.models.people import Organisation
from vho.people.accounts import accounts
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


admin = click.Group(help="Who may use the admin interface.")


@admin.command()
@click.argument("username")
@role_options
def grant(username: str, role: str, org: str | None) -> None:
    """Give a role to a person of this VHO."""
    with common.writing() as work:
        account = accounts.find(work, username)
        assignment = role_queries.find(work, roles.grant(work, account, Role(role), _organisation(work, org)))
    if assignment.awaits_credentials:
        click.echo(f"{account.username} has the role {role}, but it gives no access yet.")
        click.echo(role_queries.how_to_renew(account))
        return
    click.echo(f"{account.username} has the role {role}, and can sign in at {work.settings.base_url}/admin")


@admin.command()
@click.argument("username")
@role_options
def revoke(username: str, role: str, org: str | None) -> None:
    """Take a role away. It counts from the person's next request.

    Name someone from another identity provider as `vho admin list` does, or by the number there: '#7'.
    """
    with common.writing() as work:
        if "#" in username:
            leaver = role_queries.find(work, number := _role_number(work, username, role, org)).administrator
            roles.revoke_by_number(work, number)
        else:
            leaver = (account := accounts.find(work, username)).principal_name
            roles.revoke(work, account, Role(role), _organisation(work, org))
        exposed = role_queries.in_custody_of(work, leaver)
    click.echo(f"{username} no longer has the role {role}.")
    for holder in exposed:
        click.echo(f"{username} could have set the credentials of {holder.username}, who holds a role.", err=True)
    if exposed:
        click.echo("To be safe, run `vho user clear-factors` for any second factors, then `vho user reset`.", err=True)


@admin.command()
@click.argument("username")
@role_options
def confirm(username: str, role: str, org: str | None) -> None:
    """Keep a role for another year. Name its holder as for `revoke`."""
    with common.writing() as work:
        roles.confirm(work, number := _role_number(work, username, role, org))
        last_day = role_queries.find(work, number).last_day
    click.echo(f"{username} has the role {role} until {last_day}.")


@admin.command()
@role_options
@click.option("--note", default="", help="Whom it is for, as the list of invitations shows it.")
def invite(role: str, org: str | None, note: str) -> None:
    """Print a link that gives a role to whoever first accepts it, from any identity provider."""
    with common.writing() as work:
        issued = role_invitations.invite(work, Role(role), _organisation(work, org), note=note)
    _print_link(work, role, issued)


@admin.command()
@click.argument("number", type=NUMBER)
def resend(number: int) -> None:
    """Replace an invitation, by its number in `vho admin invitations`. A mailed one is mailed again."""
    with common.writing() as work:
        old, issued = role_invitations.find(work, number), role_invitations.send_again(work, number)
    if issued.url:
        _print_link(work, old.role, issued)
    else:
        click.echo(f"A new invitation is on its way to {old.mail}.")


@admin.command()
@common.json_option
def invitations(as_json: bool) -> None:
    """List the invitations that nobody has accepted."""
    with common.reading() as work:
        rows = [
            {name: getattr(one, name) for name in ("number", "role", "note", "mail", "invited_by", "expires_at")}
            | {"org": one.organisation and one.organisation.slug}
            for one in role_invitations.listed(work)
        ]
    columns = ["number", "role", "org", "note", "mail", "expires_at"]
    common.print_table(rows, columns, as_json=as_json, empty="No invitation is open.")


@admin.command()
@click.argument("number", type=NUMBER)
def withdraw(number: int) -> None:
    """Withdraw an invitation, by its number in `vho admin invitations`."""
    with common.writing() as work:
        role_invitations.withdraw(work, number)
    click.echo("The invitation is withdrawn.")


@admin.command("list")
@common.json_option
def list_roles(as_json: bool) -> None:
    """List the roles that people hold."""
    with common.reading() as work:
        rows = [asdict(assignment) for assignment in role_queries.assignments(work)]
        inactive = role_queries.awaiting_credentials(work)
        unmanaged = [org.slug for org in role_queries.without_manager(work)]
    columns = ["administrator", "role", "org", "last_day", "in_force", "issuer"]
    common.print_table(rows, columns, as_json=as_json, empty="Nobody has a role yet.")
    for account in () if as_json else inactive:
        click.echo(role_queries.how_to_renew(account), err=True)
    if unmanaged and not as_json:
        click.echo(f"Without a manager: {', '.join(unmanaged)}", err=True)


@admin.command()
@common.json_option
def unmanaged(as_json: bool) -> None:
    """List the organisations in which no manager can sign in."""
    with common.reading() as work:
        rows = [{"slug": org.slug, "name": org.name} for org in role_queries.without_manager(work)]
    common.print_table(rows, ["slug", "name"], as_json=as_json, empty="Every organisation has a manager.")


@admin.command("map")
@click.argument("entitlement")
@click.option("--idp", required=True, metavar="ENTITY_ID", help="The only identity provider from which it counts.")
@click.option("--role", required=True, type=click.Choice([role.value for role in role_mappings.ROLES]))
@click.option("--org", required=True, metavar="SLUG")
def map_entitlement(entitlement: str, idp: str, role: str, org: str) -> None:
    """Give a role to whoever signs in with this eduPersonEntitlement value."""
    with common.writing() as work:
        role_mappings.add(work, Role(role), organisations.find(work, org), entitlement=entitlement, idp=idp)
    click.echo(f"Whoever signs in from there with this value has the role {role}.")


@admin.command()
@click.argument("number", type=NUMBER)
def unmap(number: int) -> None:
    """Remove an entitlement and the roles that it gave, by its number in `vho admin mappings`."""
    with common.writing() as work:
        gone = role_mappings.remove(work, number)
    click.echo(f"{gone.entitlement} no longer gives the role {gone.role} in {gone.org}.")


@admin.command()
@common.json_option
def mappings(as_json: bool) -> None:
    """List the entitlements that give a role."""
    with common.reading() as work:
        rows = [asdict(mapped) for mapped in role_mappings.listed(work)]
    columns = ["number", "org", "role", "entitlement", "idp", "holders"]
    common.print_table(rows, columns, as_json=as_json, empty="No entitlement gives a role.")


def _print_link(work: Work, role: str, issued: role_invitations.Issued) -> None:
    until = issued.expires_at.astimezone(work.settings.zone)
    click.echo(f"Whoever first accepts this link gets the role {role}. It works until {until:%Y-%m-%d %H:%M}.")
    click.echo(issued.url)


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
