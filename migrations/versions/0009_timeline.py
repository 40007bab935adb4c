"""Which branch of its history an instance is on, for the journal."""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"

NUMBER = sa.BigInteger().with_variant(sa.Integer(), "sqlite")


def upgrade() -> None:
    op.create_table(
        "timeline",
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("ancestors", sa.JSON(), nullable=False),
        sa.Column("restored_from", sa.Text(), nullable=True),
        sa.Column("restored_through", NUMBER, nullable=False),
        sa.Column("replayed", sa.JSON(), nullable=False),
        sa.PrimaryKeyConstraint("name", name=op.f("timeline_pk")),
    )
