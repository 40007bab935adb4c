"""Who else could have set each account's credentials, as far as the audit rows still tell.

A role that is held already rests only if someone weaker saw the link or letter that set its holder's password.
"""

from collections import defaultdict
from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"

PEOPLE = sa.table("people", sa.column("id"), sa.column("custodians", sa.JSON))
ROLES = sa.table("roles", sa.column("id"), sa.column("awaits_credentials", sa.Boolean))
HELD = """
    SELECT roles.id, role, roles.organisation_id, person_id,
           coalesce(username || '@' || scope, label || ' #' || CAST(administrators.id AS TEXT)) AS holder
    FROM roles JOIN administrators ON administrators.id = administrator_id LEFT JOIN people ON people.id = person_id
"""
EVENTS = """
    SELECT event, actor, username, details FROM audit WHERE event IN
    ('person.registered', 'person.edited', 'link.issued', 'letter.issued', 'link.sent', 'person.activated',
     'password.set', 'role.revoked', 'role.lapsed') ORDER BY id
"""


def upgrade() -> None:
    op.add_column("people", sa.Column("custodians", sa.JSON(), server_default="{}", nullable=False))
    op.add_column("roles", sa.Column("awaits_credentials", sa.Boolean(), server_default="0", nullable=False))
    connection = op.get_bind()
    people = connection.execute(sa.text("SELECT id, username, scope, organisation_id, registered_by FROM people")).all()
    held = connection.execute(sa.text(HELD)).all()
    scopes = {person.username: person.scope for person in people}
    operators = {"(command)", *(row.holder for row in held if row.role == "operator")}
    typed_by: dict[str, str] = {}
    unused: dict[str, str | None] = {}
    seen_by: dict[str, list[str]] = defaultdict(list)
    for row in connection.execute(sa.text(EVENTS).columns(details=sa.JSON)):
        if row.event == "person.registered":
            typed_by[row.username], unused[row.username], seen_by[row.username] = row.actor, None, []
        elif row.event == "person.edited" and "mail" in row.details.get("fields", ()):
            typed_by[row.username] = row.actor
        elif row.event.endswith(".issued"):
            unused[row.username] = row.actor
        elif row.event == "link.sent" and row.details.get("purpose") != "verify":
            unused[row.username] = None
        elif row.event in ("person.activated", "password.set"):
            saw_link = unused.pop(row.username, None)
            if setter := row.actor if row.actor == "(command)" else saw_link:
                seen_by[row.username].append(setter)
        elif row.details.get("role") == "operator":
            operators.add(row.details.get("administrator") or f"{row.username}@{scopes.get(row.username)}")

    roles_of: dict[str, list[Any]] = defaultdict(list)
    for row in held:
        roles_of[row.holder].append(row)
    for person in people:
        name, manager = f"{person.username}@{person.scope}", [["manager", person.organisation_id]]
        typists = {person.registered_by, typed_by.get(person.username, person.registered_by)} - operators
        seen = {
            actor: [[row.role, row.organisation_id] for row in roles_of[actor]] or manager
            for actor in seen_by[person.username]
            if actor not in operators
        }
        address = [{"grants": manager, "name": None}] if typists else []
        if credentials := address + [{"grants": grants, "name": actor} for actor, grants in seen.items()]:
            custodians = {"address": address, "credentials": credentials}
            connection.execute(PEOPLE.update().where(PEOPLE.c.id == person.id).values(custodians=custodians))
        if grants := seen.get(seen_by[person.username][-1]) if seen else None:
            for row in roles_of[name]:
                if [row.role, row.organisation_id] not in grants and ["manager", row.organisation_id] not in grants:
                    connection.execute(ROLES.update().where(ROLES.c.id == row.id).values(awaits_credentials=True))
