"""Aliases are collated by bytes, so that their index finds a login in any domain. SQLite's are already."""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"


def upgrade() -> None:
    if op.get_bind().dialect.name == "postgresql":
        op.alter_column("people", "alias", type_=sa.Text(collation="C"))
