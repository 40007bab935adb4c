"""Dropped values and directory groups."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "directory_groups",
        sa.Column("group_id", NUMBER, autoincrement=False, nullable=False),
        sa.Column("directory_id", NUMBER, nullable=False),
        sa.Column("key", sa.Text(), nullable=True),
        sa.Column("cn", sa.Text(), nullable=False),
        sa.Column("dn", sa.Text(), nullable=False),
        sa.Column("is_present", sa.Boolean(), nullable=False),
        sa.ForeignKeyConstraint(
            ["directory_id"], ["directories.id"], name=op.f("directory_groups_directory_id_fk"), ondelete="CASCADE"
        ),
        sa.ForeignKeyConstraint(
            ["group_id"], ["groups.id"], name=op.f("directory_groups_group_id_fk"), ondelete="CASCADE"
        ),
        sa.PrimaryKeyConstraint("group_id", name=op.f("directory_groups_pk")),
        sa.UniqueConstraint("directory_id", "key", name=op.f("directory_groups_directory_id_key_uq")),
    )
    op.create_table(
        "dropped_values",
        sa.Column("person_id", NUMBER, nullable=False),
        sa.Column("source", sa.Text(), nullable=False),
        sa.Column("number", NUMBER, nullable=False),
        sa.Column("field", sa.Text(), nullable=False),
        sa.Column("value", sa.Text(), nullable=False),
        sa.Column("reason", sa.JSON(), nullable=False),
        sa.ForeignKeyConstraint(
            ["person_id", "source"],
            ["origins.person_id", "origins.source"],
            name=op.f("dropped_values_person_id_fk"),
            ondelete="CASCADE",
        ),
        sa.PrimaryKeyConstraint("person_id", "source", "number", name=op.f("dropped_values_pk")),
    )
