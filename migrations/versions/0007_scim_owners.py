"""Whom a SCIM user stands for, its first day, and the members that a group could not take."""

import sqlalchemy as sa
from alembic import op

revision = "0007"
down_revision = "0006"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    with op.batch_alter_table("scim_groups", schema=None) as batch_op:
        batch_op.add_column(sa.Column("unknown_members", sa.JSON(), nullable=True))

    with op.batch_alter_table("scim_users", schema=None) as batch_op:
        batch_op.add_column(sa.Column("has_start", sa.Boolean(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("awaits_invitation", sa.Boolean(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("is_staged", sa.Boolean(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("owner", sa.JSON(), nullable=True))
        batch_op.add_column(sa.Column("earlier_owner", sa.JSON(), nullable=True))
        batch_op.add_column(sa.Column("settles_at", sa.DateTime(), nullable=True))
        batch_op.add_column(sa.Column("has_returned", sa.Boolean(), server_default="0", nullable=False))
        batch_op.add_column(sa.Column("claim", sa.JSON(), nullable=True))
        batch_op.add_column(sa.Column("groups_of_owner", sa.JSON(), nullable=True))
        batch_op.add_column(sa.Column("predecessor_id", NUMBER, nullable=True))
        batch_op.create_index(batch_op.f("scim_users_predecessor_id_ix"), ["predecessor_id"], unique=False)
